import type { LiveValue } from '../../live/protocol'
import { give, type Call } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { literal, stringOf, UNDEFINED, type Value } from '../../run/values'
import type { ForeignCall, Library } from '../library'
import { Aggregate } from './aggregate'
import { Document, documentIn } from './document'
import { isModel } from './fields'
import { callOfIds } from './ids'
import { ask, LIBRARY, modelIn, type Model } from './models'
import { paginate } from './paginate'
import { probes } from './probes'
import { dataIn } from './projection'
import { Query, startsQuery } from './query'
import { givenTo, settle } from './settle'
import { WHOLE } from './view'
import { store } from './writes'

/** Mongoose 5 to 9, and Typegoose, whose models are Mongoose's. */
export const mongoose: Library = {
  name: LIBRARY,
  packages: ['mongoose', 'bson', '@typegoose/typegoose'],
  recognise: isModel,
  probes,
  member(holder, name, _path, machine) {
    const model = name === 'collection' ? modelIn([holder], machine) : undefined
    if (!model) return undefined
    // A `$lookup` may name its collection in this way.
    const properties = new Map(
      ['name', 'collectionName'].map((key) => [key, literal(model.collection)]),
    )
    return [{ kind: 'unknown', truth: true, content: { properties } }]
  },
  call(call) {
    const { machine, callee, self, name, args, path } = call
    const model = modelIn(self, machine)
    // For a method that a model lacks, the callee is the model too.
    const made = call.isNew || !model ? modelIn([callee], machine) : undefined
    if (made) return give(call, newDocument(made, args[0] ?? UNDEFINED, path, call).value)
    if (name === 'model') return lookUp(args[0], call)
    // Typegoose names a model after its class.
    if (name === 'getModelForClass')
      return lookUp(machine.member(args[0] ?? [], 'name', path), call)
    return model ? callOfModel(model, call) : callOfIds(call)
  },
}

function lookUp(name: Value | undefined, call: ForeignCall): Outcome[] | undefined {
  const { machine, self, path, node } = call
  const holder = machine.toData(self, path)
  const found = ask(machine, 'named', holder, stringOf(name), node?.getSourceFile().fileName)
  return found ? give(call, machine.fromLive(found as LiveValue)) : undefined
}

function callOfModel(model: Model, call: ForeignCall): Outcome[] | undefined {
  const { name, machine, path } = call
  const [first = UNDEFINED, ...rest] = givenTo(call)
  if (startsQuery(name)) return new Query(model, path).call(name, call)
  switch (name) {
    case 'aggregate':
      return new Aggregate(model, path).start(call)
    case 'hydrate':
      // It has what it is given, and no more.
      return give(call, new Document(model, { ...WHOLE, isLoose: true, maybe: ['_id'] }).value)
    case 'create':
    case 'insertOne':
    case 'insertMany':
      return settle(call, (on) => {
        const isList = first.every((atom) => atom.kind === 'built' && atom.isArray)
        const isMany = isList || name === 'insertMany'
        const data = isMany ? machine.elementsOf(first, on).element : first
        const document = newDocument(model, data, on, call)
        document.save(on, machine)
        const count = isList ? machine.elementsOf(first, on).items?.length : undefined
        const { value } = document
        return [{ path: on, value: isMany ? machine.arrayOf(value, on, !!count) : value }]
      })
    case 'populate':
      return settle(call, (on) => {
        const options = rest.map((each) => dataIn(each, call))
        const all = contentsOf(first, { ...call, path: on })
        for (const atom of all) documentIn(atom)?.populate(options, on, machine)
        // What becomes of plain objects is not followed.
        const isFollowed = all.every((atom) => atom.kind === 'literal' || documentIn(atom))
        return [{ path: on, value: isFollowed ? first : [{ kind: 'unknown', schema: {} }] }]
      })
    default:
      // A method that is not followed, such as `bulkSave` or a plugin's `register`, may save it.
      for (const atom of contentsOf(first, call)) documentIn(atom)?.stamp(path)
      return paginate(model, call)
  }
}

/** Gives one thing, or the items of a list. */
function contentsOf(value: Value, { machine, path }: Call): Value {
  return value.flatMap((atom) =>
    atom.kind === 'built' && atom.isArray ? machine.elementsOf([atom], path).element : atom,
  )
}

/** `select: false` hides a field from queries only, so a new document has all that it is given. */
function newDocument(model: Model, data: Value, path: Path, { machine }: Call): Document {
  const plus = Object.entries(model.fields)
    .filter(([, field]) => field.isSelected === false && field.isSupplied)
    .map(([name]) => name)
  const document = new Document(model, { ...WHOLE, plus, isUnsaved: true })
  document.wrote(store('', data, { model, path, machine }), path, machine, true)
  for (const [name, value] of data.flatMap((atom) => [...path.contentOf(atom).properties]))
    if (value.some(documentIn)) document.assigned(name, value, machine, path)
  return document
}
