import { dataOf } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import { give, type Call } from '../run/machine'
import type { Outcome } from '../run/path'
import { literal, NULL, rejected, resolved, text, unknown, type Value } from '../run/values'
import type { Library } from './library'
import { extensionsOf, isClient, ownerOf } from './prisma/client'
import { modelOf, shapeOf, totalsOf, type PrismaModel } from './prisma/models'
import { aside, givenIn, handle, INTEGER, mayClash, noteSearch } from './records'
import { plainRecord, rowOf, store, variantsOf, wasSearched } from './records'
import type { At, Shape, Wrap } from './records'

const MAX_NESTING = 4
const ROW = /^(?:find(?:Unique|First)(?:OrThrow)?|create|update|upsert|delete)$/

/** One model of one client. */
interface Table {
  client: { $live: number }
  model: PrismaModel
}

export const prisma: Library = {
  name: 'prisma',
  packages: ['@prisma/client'],
  recognise: (value) => isClient(value) || !!ownerOf(value),
  probes: {
    model: (_, client: object, name: string) =>
      isClient(client) ? modelOf(client, name) : undefined,
    shape: (_, client: object, name: string, args: unknown) => shapeOf(client, name, args),
    totals: (_, client: object, name: string, args: unknown) => totalsOf(client, name, args),
    owner(probing, delegate: object) {
      const owner = ownerOf(delegate)
      return owner && [probing.refer(owner[0]), owner[1]]
    },
    method(probing, client: object, model: string, name: string) {
      const found = extensionsOf(client, 'model', model).get(name)
      return found ? probing.refer(found) : undefined
    },
    computed: (probing, client: object, model: string) =>
      [...extensionsOf(client, 'result', model)].map(([name, field]) => [
        name,
        probing.refer(dataOf(field, 'compute')),
      ]),
  },
  member({ live }, name, path, machine) {
    const isModel = live?.library && /^[a-z]/i.test(name)
    return isModel ? delegateOf({ $live: live.id }, name, { machine, path }) : undefined
  },
  call(call) {
    const { machine, path, self, args, name, callee } = call
    const [first = []] = args
    if (call.isNew && name === 'PrismaClient') {
      // The stand-in's prototype has the models, but not the options that may hide a field.
      const client = machine.member([{ ...callee, names: [] }], 'prototype', path)
      const isEnough = isRecognised(client) && !givenIn(first, path).fields.has('omit')
      return isEnough ? give(call, client) : undefined
    }
    if (name === '$transaction') {
      const all: Value = [{ kind: 'foreign', package: 'global', names: ['Promise', 'all'] }]
      const isWork = first.some(({ kind }) => kind === 'closure')
      return isWork ? machine.call(first, [self], path) : machine.call(all, [first], path)
    }
    if (name.startsWith('$executeRaw')) return give(call, resolved(unknown(INTEGER)))
    const owner = isRecognised(self) && machine.probe('prisma', 'owner', machine.toData(self, path))
    const [client, model] = (owner || []) as [{ id: number }?, string?]
    const delegate = client && model && delegateOf({ $live: client.id }, model, call)
    return delegate ? machine.invoke(delegate, name, args, path, { node: call.node }) : undefined
  },
}

function isRecognised([atom]: Value): boolean {
  return atom?.kind === 'foreign' && atom.live?.library === 'prisma'
}

function delegateOf(client: Table['client'], key: string, { machine }: At): Value | undefined {
  const model = machine.probe('prisma', 'model', client, key) as PrismaModel | undefined
  if (!model) return undefined
  return handle(undefined, (name = '', call) => {
    const own = call.machine.probe('prisma', 'method', client, key, name) as LiveValue | undefined
    return own
      ? call.machine.call(call.machine.fromLive(own), call.args, call.path, call)
      : query(name, { client, model }, call)
  })
}

function query(action: string, table: Table, call: Call): Outcome[] | undefined {
  const { machine, path, args } = call
  const { client, model } = table
  const { fields } = givenIn(args[0], path)
  for (const name of ['data', 'create', 'update'])
    storeNested(fields.get(name), table, call, action.startsWith('createMany'))
  const row = (probe = 'shape'): Value => {
    const shapes = variantsOf(args[0], call).map(
      (each) => machine.probe('prisma', probe, client, model.name, each) as Shape | undefined,
    )
    return rowOf(shapes, call, extended(client, fields.has('select')))
  }
  const answer = (value: Value): Outcome[] => give(call, resolved(value))
  if (/^(?:findMany|\w+AndReturn)$/.test(action)) return answer(machine.arrayOf(row(), path))
  if (action.endsWith('Many')) return answer(machine.object({ count: unknown(INTEGER) }, path))
  if (action === 'count') return answer(unknown(fields.has('select') ? {} : INTEGER))
  if (action === 'aggregate') return answer(row('totals'))
  if (action === 'groupBy') return answer(machine.arrayOf(row('totals'), path))
  if (!ROW.test(action)) return undefined

  const needsRow = /^(?:update|delete)$/.test(action) && !wasSearched(model, call)
  const codes = [
    ...(action.endsWith('OrThrow') || needsRow ? ['P2025'] : []),
    ...(mayClash(fields.get('data'), model, call) ? ['P2002'] : []),
  ]
  if (action.startsWith('find')) noteSearch(model, call)
  const failures = codes.map((code) => failure(code, { machine, path: path.fork() }))
  const mayBeNull = /^find(?:Unique|First)$/.test(action)
  return [...answer([...row(), ...(mayBeNull ? NULL : [])]), ...failures]
}

function failure(code: string, { machine, path }: At): Outcome {
  const kind = 'PrismaClientKnownRequestError'
  const meta: Value = [{ kind: 'unknown', schema: { type: 'object' } }]
  const fields = { message: text(), code: literal(code), meta, clientVersion: text() }
  return { path, value: rejected(machine.error([kind], { ...fields, name: literal(kind) }, path)) }
}

/** Adds what `$extends({ result })` works out, which may as well hide a field. */
function extended(client: Table['client'], isSelected: boolean): Wrap {
  return (fields, shape, at) => {
    const { machine, path } = at
    const computed = shape.model && machine.probe('prisma', 'computed', client, shape.model.name)
    for (const [name, compute] of (computed ?? []) as [string, LiveValue][])
      if (!isSelected || name in shape.members)
        machine.assign(fields, name, aside(machine.fromLive(compute), [], [fields], at), path)
    return plainRecord(fields, shape)
  }
}

function storeNested(
  data: Value | undefined,
  table: Table,
  at: At,
  isMany = false,
  depth = 0,
): void {
  const { machine, path } = at
  if (!data || depth > MAX_NESTING) return
  store(data, table.model, at, isMany)
  for (const [name, value] of givenIn(data, path).fields) {
    const target = table.model.relations[name]?.target
    const model = target && machine.probe('prisma', 'model', table.client, target)
    if (!model) continue
    const related = { ...table, model: model as PrismaModel }
    for (const [action, inner] of givenIn(value, path).fields) {
      // The request's own object may be one or a list, and a key alone or a whole row.
      const built = inner.filter(({ kind }) => kind === 'built')
      if (/^(?:create|connect|update|set)$/.test(action))
        storeNested(built, related, at, false, depth + 1)
    }
  }
}
