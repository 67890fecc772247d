import { _, str, type CodeKeywordDefinition, type KeywordCxt } from 'ajv/dist/2020'
import { Type } from 'ajv/dist/compile/util'
import type { JsonObject } from '../schema/json'
import type { Evaluation } from './evaluation'

/**
 * Stand in for ajv's own, which let invalid values through: they count what a failed `if` named,
 * every item beside a `contains`, and the names that objects inherit.
 */
export function unevaluatedKeywords(evaluation: Evaluation): CodeKeywordDefinition[] {
  const properties: CodeKeywordDefinition = {
    keyword: 'unevaluatedProperties',
    type: 'object',
    schemaType: ['boolean', 'object'],
    error: {
      message: 'must NOT have unevaluated properties',
      params: ({ params }) => _`{unevaluatedProperty: ${params.key}}`,
    },
    code(cxt) {
      checkEach(cxt, Type.Str, (value: JsonObject) =>
        evaluation.unevaluatedProperties(cxt.parentSchema, value),
      )
    },
  }
  const items: CodeKeywordDefinition = {
    keyword: 'unevaluatedItems',
    type: 'array',
    schemaType: ['boolean', 'object'],
    error: {
      message: ({ params }) => str`must NOT have more than ${params.key} items`,
      params: ({ params }) => _`{limit: ${params.key}}`,
    },
    code(cxt) {
      checkEach(cxt, Type.Num, (value: unknown[]) => {
        const indexes = evaluation.unevaluatedItems(cxt.parentSchema, value)
        return cxt.schema === false ? indexes.slice(0, 1) : indexes
      })
    },
  }
  return [properties, items]
}

/** Writes the code that holds each member that `list` gives against the keyword's schema. */
function checkEach(cxt: KeywordCxt, dataPropType: Type, list: (value: never) => unknown[]): void {
  const { gen, keyword, data, it } = cxt
  if (cxt.schema === true) return
  const valid = gen.var('valid', true)
  gen.forOf(
    'key',
    gen.const('keys', _`${gen.scopeValue('keyword', { ref: list })}(${data})`),
    (key) => {
      if (cxt.schema === false) {
        cxt.setParams({ key })
        cxt.error()
        gen.assign(valid, false)
      } else cxt.subschema({ keyword, dataProp: key, dataPropType }, valid)
      if (!it.allErrors) gen.if(_`!${valid}`, () => gen.break())
    },
  )
  cxt.ok(valid)
}
