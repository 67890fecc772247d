import { STATUS_CODES } from 'node:http'
import { asObject, getOwn, isObject, type JsonObject } from '../../schema/json'
import { mainContent } from '../../schema/operations'
import { dereference } from '../../schema/pointer'
import { nameOf, type Api, type Found } from '../documents/operation-index'
import type { Result } from '../execute/result'
import { describeFault } from '../execute/describe-fault'
import { Problem } from '../problem'
import { ValueMaker } from './value'

/** How like the real answer a simulated one is, by what it was made from. */
const CONFIDENCE = { example: 0.9, noBody: 0.8, schema: 0.7, noSchema: 0.3, undocumented: 0.1 }
const MAX_ECHOED = 100
const FIX =
  "Nothing was sent. The API's owner can add an example to the response, or promote the operation."

/** Makes up the successful answer to a call, and sends nothing. */
export function simulate(api: Api | undefined, found: Found | undefined, sent: unknown): Result {
  const responses = found?.operation.responses ?? []
  const [key = '', response] =
    [/^2\d\d$/, /^2XX$/i, /^3\d\d$/, /^default$/]
      .map((wanted) => responses.find(([each]) => wanted.test(each)))
      .find(Boolean) ?? []
  const status = Number(key) || 200
  // Beside other responses, `default` describes errors.
  const [type, media] =
    (key === 'default' && responses.length > 1 ? undefined : mainContent(response)) ?? []
  const [body, basis] = api && found && media ? bodyFor(api, found, media, sent) : [null, undefined]
  return {
    status,
    statusText: STATUS_CODES[status] ?? '',
    headers: type && !type.includes('*') ? { 'content-type': type } : {},
    body,
    simulated: true,
    confidence:
      CONFIDENCE[basis ?? (!found ? 'undocumented' : status === 204 ? 'noBody' : 'noSchema')],
    note: 'Safe mode: this call was not sent, nothing has changed, and the body is made up.',
  }
}

function bodyFor(
  api: Api,
  found: Found,
  media: JsonObject,
  sent: unknown,
): [unknown, keyof typeof CONFIDENCE] {
  const { schema = true, example, examples } = media
  const maker = new ValueMaker(api.responseCompiler())
  const named = Object.values(asObject(examples)).map((each) => dereference(api.document, each))
  let made: unknown
  try {
    // Compiled whole and first, a fault is met with its place.
    api.responseCompiler().compile(schema, '/schema')
    const shown = [example, ...named.map((each) => each?.dataValue ?? each?.value)].find(
      (each) => each !== undefined && maker.accepts([schema], each),
    )
    if (shown === undefined && schema === true) return [null, 'noSchema']
    made = shown ?? maker.make(schema)
    if (made !== undefined)
      return [
        echo(made, found, sent, (value) => maker.accepts([schema], value)),
        shown === undefined ? 'schema' : 'example',
      ]
  } catch (error) {
    const code = error instanceof RangeError ? 'BMCP020' : 'BMCP021'
    throw new Problem(
      code,
      `The answer of ${nameOf(found.operation)} cannot be simulated: ${describeFault(error, api.document, media)}.`,
      FIX,
    )
  }
  throw new Problem(
    'BMCP021',
    `No value was found that fits the answer of ${nameOf(found.operation)}.`,
    FIX,
  )
}

/** Puts what the agent sent in the place of made-up values, where the schema allows. */
function echo(
  made: unknown,
  { params }: Found,
  sent: unknown,
  accepts: (value: unknown) => boolean,
): unknown {
  if (!isObject(made)) return made
  const given = { id: Object.values(params).at(-1), ...params, ...asObject(sent) }
  return Object.keys(made)
    .slice(0, MAX_ECHOED)
    .reduce((body, name) => {
      const value = getOwn(given, name)
      const forms =
        value === undefined
          ? []
          : typeof value === 'string' && /^\d{1,15}$/.test(value)
            ? [value, Number(value)]
            : [value]
      return forms.map((form) => ({ ...body, [name]: form })).find(accepts) ?? body
    }, made)
}
