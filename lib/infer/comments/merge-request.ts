import { asArray, asObject, without, type JsonObject } from '../../schema/json'
import { parameterKey } from '../../schema/path-item'
import { mergeSchema, only, type Judge } from './merge-schema'
import { mergeContent, tellerOf, type Merging } from './merging'

const PARTS: Partial<Record<string, string>> = {
  path: 'params',
  query: 'query',
  header: 'headers',
  cookie: 'cookies',
}

/** What a parameter of the path is called in the block, and in the route. */
export type PathNames = [written: string | undefined, own: string][]

function judgeOf(start: string[], differs: Judge['differs'], { certainty }: Merging): Judge {
  const checkOf = (names: string[]): JsonObject => certainty.checkOf([...start, ...names]) ?? {}
  return {
    side: start[0] === 'body' ? 'request' : 'text',
    takes: 'fields',
    differs,
    sureOf: checkOf,
    hasNoMore: (names) => certainty.takesNoMore([...start, ...names]),
    isOptional: (names) =>
      certainty.isFollowed &&
      (certainty.hasDefault([...start, ...names]) || Object.keys(checkOf(names)).length > 0),
  }
}

/** `credentials` are the ids of the parameters that the operation's `security` stands for. */
export function mergeParameters(
  found: unknown,
  written: unknown,
  pathNames: PathNames,
  credentials: string[],
  merging: Merging,
): JsonObject[] {
  const all = new Map(asArray(found).map((each) => [parameterKey(asObject(each)), asObject(each)]))
  const given = new Map(
    asArray(written).map((each) => [parameterKey(asObject(each)), asObject(each)]),
  )
  for (const said of given.values()) {
    const [location, label] = [String(said.in), String(said.name)]
    const differs = tellerOf(['parameters', label], `the ${location} parameter "${label}"`, merging)
    const inPath =
      pathNames.find(([name]) => name === label) ?? pathNames.find(([, own]) => own === label)
    if (location === 'path' && !inPath) {
      differs([], 'is there', 'has none in its path')
      continue
    }
    const name = location === 'path' && inPath ? inPath[1] : label
    const id = parameterKey({ in: location, name })
    if (credentials.includes(id)) continue
    const part = PARTS[location] ?? location
    const judge = judgeOf(
      [part, location === 'header' ? name.toLowerCase() : name],
      differs,
      merging,
    )
    const own = all.get(id)
    // `filter[age]` is a part of `filter`.
    const isPart = name.includes('[') && all.has(`${location} ${name.replace(/\[.*/, '')}`)
    if (own) all.set(id, mergeParameter(own, { ...said, name }, judge, merging))
    else if (location === 'path') all.set(id, { ...typed(said), name, required: true })
    else if (!isPart && location === 'query' && merging.certainty.takesNoMore([part]))
      differs([], 'is there', 'takes no such parameter')
    else all.set(id, typed(said))
  }
  return [...all.values()]
}

function typed(parameter: JsonObject): JsonObject {
  const isTyped = !!parameter.content || Object.keys(asObject(parameter.schema)).length > 0
  return {
    ...only(parameter, ['name', 'in']),
    ...parameter,
    ...(!isTyped && { schema: { type: 'string' } }),
  }
}

function mergeParameter(
  own: JsonObject,
  said: JsonObject,
  judge: Judge,
  { schemas }: Merging,
): JsonObject {
  let { required } = own
  if (own.in !== 'path' && said.required === false && required)
    judge.differs([], 'is optional', 'requires it')
  if (said.required && !required) {
    if (judge.isOptional([])) judge.differs([], 'is required', 'does not require it')
    else required = true
  }
  if (said.content) return { ...without(own, 'schema', 'style', 'explode'), ...said, required }
  const schema = mergeSchema(own.schema, said.schema, { judge, schemas, names: [], pairs: [] })
  return without({ ...own, ...said, ...only(own, ['style', 'explode']), required, schema })
}

export function mergeBody(found: unknown, written: unknown, merging: Merging): unknown {
  if (!written) return found
  const [own, said] = [asObject(found), asObject(written)]
  const judge = judgeOf(['body'], tellerOf(['requestBody'], 'the body', merging), merging)
  if (!found) {
    if (!said.content) return undefined
    if (!judge.hasNoMore([])) return said
    judge.differs([], 'is there', 'reads none')
    return undefined
  }
  if (said.required === false && own.required) judge.differs([], 'is optional', 'requires it')
  // An upload is no field of `req.body`, and is known as well as one that a validator checks.
  const sureOf: Judge['sureOf'] = (names, schema) =>
    schema.format === 'binary' ? schema : judge.sureOf(names, schema)
  const content = mergeContent(own.content, said.content, { ...judge, sureOf }, merging)
  return { ...own, ...said, required: !!own.required || !!said.required, content }
}
