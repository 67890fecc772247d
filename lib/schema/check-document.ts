import { RoutebookError } from '../errors'
import { asArray, asObject, isObject, type JsonObject } from './json'
import { keysOfRef, resolveRef, toPointer } from './pointer'
import { mapChildren, type Kind } from './walk'

/** Something wrong with a document, and where, as a JSON pointer. */
export interface Problem {
  path: string
  message: string
}

/** Checks a document against the schema of its version, and its references. */
export async function checkDocument(document: JsonObject): Promise<Problem[]> {
  const { Validator } = await import('@seriousme/openapi-schema-validator')
  const validator = new Validator({ allErrors: true, logger: false })
  const { valid, errors } = await validator
    .validate(structuredClone(document))
    .catch((error: unknown) => {
      const { code } = error as { code?: unknown }
      if (code !== 'ERR_INVALID_URL' && code !== 'ENOENT') throw error
      throw new RoutebookError(
        'ROUTEBOOK_CANNOT_READ',
        'The schemas of OpenAPI cannot be read. In a bundled app, deploy @seriousme/openapi-schema-validator and mark it as external.',
        { cause: error },
      )
    })
  const broken = brokenRefs(document, document, 'document', '')
  if (valid) return broken
  if (!Array.isArray(errors))
    return broken.length > 0 ? broken : [{ path: '', message: String(errors) }]

  // Each failed choice is also reported as "not a reference" and "none of the choices".
  const telling = errors.filter(
    ({ keyword, params }) =>
      !['oneOf', 'anyOf', 'if'].includes(keyword) && asObject(params).missingProperty !== '$ref',
  )
  const problems = (telling.length > 0 ? telling : errors).map((error) => {
    const { additionalProperty, unevaluatedProperty, allowedValues } = asObject(error.params)
    const detail = [additionalProperty ?? unevaluatedProperty ?? asArray(allowedValues)].flat()
    const message = [error.message, detail.map(String).join(', ')].filter(Boolean).join(': ')
    return { path: error.instancePath, message }
  })
  return [...new Map(problems.map((each) => [JSON.stringify(each), each])).values(), ...broken]
}

function brokenRefs(document: JsonObject, node: unknown, kind: Kind, path: string): Problem[] {
  if (!isObject(node)) return []
  const problems: Problem[] = []
  const { $ref } = node
  if (typeof $ref === 'string' && keysOfRef($ref) && resolveRef(document, $ref) === undefined) {
    problems.push({ path: `${path}/$ref`, message: `${$ref} is not in the document` })
  }
  mapChildren(node, kind, (child, childKind, keys) => {
    problems.push(...brokenRefs(document, child, childKind, path + toPointer(...keys)))
  })
  return problems
}
