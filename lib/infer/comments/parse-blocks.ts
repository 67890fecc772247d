import { LineCounter, parseDocument, visit } from 'yaml'
import { messageOf } from '../../errors'
import { asObject, isObject, without, type JsonObject } from '../../schema/json'
import { TextFault } from '../../schema/parse-json'
import { parseYamlText } from '../../schema/parse-yaml'
import type { Block } from './find-blocks'
import { toLocation, type Location } from './locations'
import type { Remarks } from './remarks'

export interface Parsed {
  block: Block
  data: JsonObject
  location: Location
}

interface Draft {
  block: Block
  text: string
  location: Location
  anchors: Set<string>
  /** The aliases whose anchors are in other blocks. */
  borrowed: Set<string>
}

const BORROWED = 'x-routebook-borrowed'
const LENT = 'x-routebook-lent'

/** Parses each block. An anchor in one can be used in any other. */
export function parseBlocks(blocks: Block[], remarks: Remarks): Parsed[] {
  const drafts = blocks.map((block) => toDraft(block, remarks))
  const lent = new Map<string, unknown>()

  const valueOf = (name: string, user: Draft): unknown => {
    const lenders = drafts.filter(({ anchors }) => anchors.has(name))
    const lender = lenders.findLast(({ block }) => block.file === user.block.file) ?? lenders.at(-1)
    if (!lender) return undefined
    const key = `${lender.location.where} ${name}`
    if (!lent.has(key)) {
      // It is undefined meanwhile, for two blocks that borrow from each other, and if it is broken.
      lent.set(key, undefined)
      try {
        lent.set(key, asObject(parse(lender, `\n${LENT}: *${name}`))[LENT])
      } catch {
        return undefined
      }
    }
    return lent.get(key)
  }
  // What is borrowed is written out in front, so that the parser's limits hold for it too.
  const parse = (draft: Draft, after = ''): unknown => {
    const values = [...draft.borrowed].flatMap((name) => {
      const value = valueOf(name, draft)
      return value === undefined ? [] : `&${name} ${JSON.stringify(value)}`
    })
    const before = values.length > 0 ? `${BORROWED}: [${values.join()}]\n` : ''
    try {
      return parseYamlText(before + draft.text + after, () => undefined)
    } catch (error) {
      const offset = error instanceof TextFault ? (error.offset ?? 0) - before.length : 0
      throw new TextFault(messageOf(error), Math.max(offset, 0))
    }
  }

  return drafts.flatMap((draft) => {
    const { block, text, location } = draft
    try {
      const data = parse(draft)
      if (isObject(data)) return { block, location, data: without(data, BORROWED) }
      if (data !== undefined)
        remarks.add(location.where, 'the block is left out, since it has no path and no component')
    } catch (error) {
      const { offset, message } = error as TextFault
      const line = block.line + text.slice(0, offset).split('\n').length - 1
      const where = remarks.whereIs(block.file, line)
      remarks.add(where, `the block is left out, since its YAML is broken: ${message}`)
    }
    return []
  })
}

function toDraft(block: Block, remarks: Remarks): Draft {
  const compose = (text: string): [string, ReturnType<typeof parseDocument>, LineCounter] => {
    const lineCounter = new LineCounter()
    const options = { lineCounter, uniqueKeys: false, prettyErrors: false }
    return [text, parseDocument(text, options), lineCounter]
  }
  const [usual = '', ...others] = readingsOf(block.text)
  let best = compose(usual)
  for (const text of others) {
    if (best[1].errors.length === 0) break
    const other = compose(text)
    if (other[1].errors.length < best[1].errors.length) best = other
  }
  const [text, document, lines] = best
  const [anchors, borrowed] = [new Set<string>(), new Set<string>()]
  visit(document, {
    Alias(_, { source }) {
      if (!anchors.has(source)) borrowed.add(source)
    },
    Value(_, { anchor }) {
      if (anchor) anchors.add(anchor)
    },
  })
  const whereAt = (offset: number): string =>
    remarks.whereIs(block.file, block.line + lines.linePos(offset).line - 1)
  return {
    block,
    text,
    anchors,
    borrowed,
    location: toLocation(document.contents, whereAt(0), whereAt),
  }
}

/** Lists the ways to take a block's indentation. The first is swagger-jsdoc's, which trims it. */
function readingsOf(given: string): string[] {
  const text = given.replace(/^---[ \t]*$/m, (line, at: number) =>
    /^[^\s#]/m.test(given.slice(0, at)) ? line : '',
  )
  const untabbed = [2, 4].map((width) =>
    text.replace(/^[ \t\u00a0]+/gm, (indent) =>
      indent.replaceAll('\t', ' '.repeat(width)).replaceAll('\u00a0', ' '),
    ),
  )
  const readings = [text, ...untabbed].flatMap((each) => {
    const [, indent = ''] = /^( *)[^\s#]/m.exec(each) ?? []
    return [
      each.replace(/^[ \t]*(?=[^\s#])/m, ''),
      each.replace(new RegExp(`^ {0,${indent.length}}`, 'gm'), ''),
    ]
  })
  return [...new Set(readings)]
}
