import type { Declared } from './declared/declared-types'
import type { Registration } from './declared/registration'
import type {
  FunctionValue,
  Scope as StaticScope,
  Value as StaticValue,
} from './declared/static-value'
import { dispatch } from './express/dispatch'
import { makeRequest, type Position } from './express/request'
import { makeResponse } from './express/response'
import type { LiveObject } from './live/protocol'
import type { RouteFacts, StopFacts } from './question'
import { moduleScopeOf } from './run/from-live'
import { Interpreter } from './run/interpreter'
import type { App, Machine } from './run/machine'
import { evaluateAlone } from './run/modules'
import { Path } from './run/path'
import { UNDEFINED, type Scope, type Value } from './run/values'
import { InputSchemas } from './write/input-schema'
import { JsonWriter } from './write/json-schema'

/** Follows a request through all the code on a route's way. */
export function readWay(
  route: RouteFacts,
  registrations: Registration[],
  declared: Declared,
  app: App,
): { machine: Interpreter; passesOn: boolean } {
  const position: Position = { stop: undefined }
  const machine = new Interpreter(app, route, {
    request: (each) => makeRequest(route, position, each),
    response: (each) => makeResponse(route, each),
    schemaOf(value, path, each) {
      const evidence = { facts: path.facts, uses: each.findings.uses, converter: app.converter }
      const inputs = new InputSchemas({ ...evidence, declared: {} })
      return new JsonWriter(each, path, (key) => inputs.of(key)).write(value).schema
    },
    schemaOfChecks: (key, facts) =>
      new InputSchemas({ facts, uses: new Map(), declared: {}, converter: app.converter }).at(key),
    substitutions: declared.functions,
  })
  const isLocated = ({ location, package: name, bound }: LiveObject): boolean =>
    !!(location ?? name ?? bound)
  const own = route.way.find(({ isOwn }) => isOwn)
  // With no inspector, only the source says what the route's own handlers are.
  const written = own?.handlers.some(isLocated)
    ? []
    : registrations.flatMap(({ handlers }) => handlers)
  const standIns = written.map(({ node }, id): LiveObject => ({
    id: -1 - id,
    type: 'function',
    name: '',
    length: node.parameters.length,
  }))
  const way = route.way.map((stop): StopFacts => {
    const parsers = stop.handlers.filter(({ name }) => name.endsWith('Parser'))
    return stop === own && standIns.length > 0
      ? { ...stop, handlers: [...parsers, ...standIns] }
      : stop
  })
  const handlerOf = (live: LiveObject): Value => {
    const found = written[-1 - live.id]
    if (found) return fromSource(found, machine)
    return machine.fromLive(
      live,
      isLocated(live) || !live.name.endsWith('Parser') ? {} : { package: 'body-parser' },
    )
  }
  return { machine, passesOn: dispatch({ ...route, way }, machine, position, handlerOf) }
}

function fromSource({ node, scope }: FunctionValue, machine: Machine): Value {
  return [{ kind: 'closure', node, scope: scopeFromSource(scope, node, machine) }]
}

function scopeFromSource(
  scope: StaticScope,
  near: FunctionValue['node'] | Parameters<typeof evaluateAlone>[0],
  machine: Machine,
): Scope {
  const convert = (value: StaticValue | undefined): Value | undefined => {
    if (value?.kind === 'function') return fromSource(value, machine)
    if (value?.kind === 'expression')
      return evaluateAlone(value.node, scopeFromSource(value.scope, value.node, machine), machine)
    if (value?.kind === 'list')
      return machine.array(
        value.items.map((item) => convert(item) ?? []),
        new Path(undefined),
      )
    return value?.kind === 'absent' ? UNDEFINED : undefined
  }
  const parent = moduleScopeOf(near.getSourceFile(), machine.app)
  return {
    node: undefined,
    parent,
    cells: new Map(),
    self: convert(scope.self),
    written: (declaration) => convert(scope.values.get(declaration)),
  }
}
