import { asArray, asObject, mapValues, type JsonObject } from '../../schema/json'
import type { Block } from './find-blocks'
import { gather, type WrittenOperation } from './gather'
import { HEAD, mendScheme } from './mend-document'
import { mendOperation, mendSecurity } from './mend-operation'
import { mendSchema } from './mend-schema'
import type { Mend } from './mend-values'
import { parseBlocks } from './parse-blocks'
import { locate, type Location } from './locations'
import type { Remarks } from './remarks'
import type { Settings } from './settings'

/** All that an app's blocks and its definition say, as valid OpenAPI 3.1. */
export interface Written {
  head: JsonObject
  /** What the definition asks of every operation. */
  security: unknown
  schemas: JsonObject
  schemes: JsonObject
  operations: WrittenOperation[]
  top: Location
}

export function readWritten(blocks: Block[], settings: Settings[], remarks: Remarks): Written {
  const { document, top, operations } = gather(parseBlocks(blocks, remarks), settings, remarks)
  const mended = (mend: Mend, value: unknown, start: Location, keys: string[] = []): unknown => {
    const tell = (at: string[], text: string, isSlip?: boolean): void => {
      const [near, far] = locate(start, at, top)
      remarks.add((far ?? near).where, text, isSlip)
    }
    return value === undefined ? value : mend(value, { document, keys, following: [], tell })
  }
  const section = (name: string, older: string, mend: Mend): JsonObject =>
    mapValues(asObject(asObject(document.components)[name]), (value, key) => {
      const isOlder = top.children.get(older)?.children.has(key)
      const keys = isOlder ? [older, key] : ['components', name, key]
      const result = mended(mend, value, top, keys)
      if (result === undefined)
        remarks.add(locate(top, keys, top)[0].where, `${key} is left out, since it is not whole`)
      return result
    })
  const head = mapValues(HEAD, (mend, key) => mended(mend as Mend, document[key], top, [key]))
  const tags = asArray(head.tags).map(asObject)
  return {
    head: {
      ...head,
      tags: tags.filter((tag) => tags.find(({ name }) => name === tag.name) === tag),
    },
    security: mended(mendSecurity, document.security, top),
    schemas: section('schemas', 'definitions', mendSchema),
    schemes: section('securitySchemes', 'securityDefinitions', mendScheme),
    operations: operations.map((each) => ({
      ...each,
      operation: asObject(mended(mendOperation, each.operation, each.location)),
    })),
    top,
  }
}
