// What the compiler's thread may ask about a model.
import { dataOf } from '../../live/descriptors'
import type { LiveObject, LiveValue } from '../../live/protocol'
import type { Probing } from '../library'
import { fieldsOf, hooksOf, modelNamed, schemaOfClass, type Fields } from './fields'
import { serialise, type Form } from './serialise'
import type { Handle, View } from './view'

/** A model, or the class of a subdocument. */
export interface Description {
  /** A subdocument has none. */
  name: string | undefined
  major: number
  fields: Fields<Handle>
  /** The paths that are in a unique index. */
  unique: string[]
  hasId: boolean
  collection: string
  /** The operations that mongoose-autopopulate has a hook on. */
  autopopulates: string[]
  methods: Map<string, LiveValue>
  getters: Map<string, LiveValue>
  helpers: Map<string, LiveValue>
}

const FINDS = ['find', 'findOne', 'findOneAndUpdate', 'findOneAndDelete', 'findOneAndReplace']

function collectionOf(model: unknown): string {
  return String(dataOf(model, 'collection', 'name'))
}

export const probes = {
  describe(probing: Probing, maker: object, model: object): Description {
    const schema = schemaOfClass(maker)
    const handle = (value: object | undefined): Handle | undefined =>
      value && { $live: (probing.refer(value) as LiveObject).id }
    const own = (entries: [string, unknown][]): Map<string, LiveValue> =>
      new Map(
        entries
          .filter(([, each]) => typeof each === 'function' && probing.isOwn(each))
          .map(([name, each]) => [name, probing.refer(each)]),
      )
    const fields = Object.entries(fieldsOf(maker, model)).map(
      ([path, field]) =>
        [
          path,
          { ...field, embedded: handle(field.embedded), target: handle(field.target) },
        ] as const,
    )
    return {
      name: maker === model ? String(dataOf(model, 'modelName')) : undefined,
      major: parseInt(String(dataOf(model, 'base', 'version')), 10),
      fields: Object.fromEntries(fields),
      unique: schema.indexes().flatMap(([keys, how]) => (how?.unique ? Object.keys(keys) : [])),
      hasId: schema.options.id !== false && '_id' in schema.paths,
      collection: collectionOf(model),
      autopopulates: FINDS.filter((operation) =>
        hooksOf(schema, operation).some((each) =>
          /autopopulate/i.test(Function.prototype.toString.call(each)),
        ),
      ),
      methods: own(Object.entries(schema.methods)),
      getters: own(Object.entries(schema.virtuals).map(([name, each]) => [name, each.getters[0]])),
      helpers: own(Object.entries(schema.query ?? {})),
    }
  },
  serialise: (_: Probing, maker: object, model: object, view: View<object>, form: Form) =>
    serialise(maker, model, view, form),
  hooks: (probing: Probing, model: object, operation: string): LiveValue[] =>
    hooksOf(schemaOfClass(model), operation)
      .filter((each) => probing.isOwn(each))
      .map((each) => probing.refer(each)),
  /** `file` is where Mongoose is imported, for a `model()` that is called on nothing. */
  named(probing: Probing, holder: unknown, name: string, file?: string): LiveValue | undefined {
    const found =
      modelNamed(holder, name) ?? (file && modelNamed(probing.loaded(file, 'mongoose'), name))
    return found ? probing.refer(found) : undefined
  },
  /** Finds the model of a collection in another's database. Discriminators share their base's. */
  keptIn(probing: Probing, near: object, collection: unknown): Handle | undefined {
    const found = ['db', 'base']
      .flatMap((holder) => Object.values(dataOf(near, holder, 'models') ?? {}) as object[])
      .find((each) => collectionOf(each) === collection && !dataOf(each, 'baseModelName'))
    return found && { $live: (probing.refer(found) as LiveObject).id }
  },
  refer: (probing: Probing, value: object): LiveValue => probing.refer(value),
  /** Older releases take any twelve characters for an id. */
  takesAnyTwelve: (_: Probing, test: (text: string) => boolean, self: unknown): boolean =>
    test.call(self, 'twelve chars'),
  /** The options that a pagination plugin has for every call, as far as they shape its result. */
  pageOptions(_: Probing, paginate: object): object {
    const labels = Object.entries(dataOf(paginate, 'options', 'customLabels') ?? {})
    return {
      lean: !!dataOf(paginate, 'options', 'lean'),
      customLabels: Object.fromEntries(labels.filter(([, each]) => typeof each !== 'object')),
    }
  },
}
