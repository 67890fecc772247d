import { asArray, asObject, type JsonObject } from '../../schema/json'
import { dataOf } from '../live/descriptors'
import { isLiveObject, type LiveObject } from '../live/protocol'
import { ITEM, keyOf } from '../run/facts'
import { give, type Acting, type Call } from '../run/machine'
import { mergePaths } from '../run/merge'
import type { Outcome, Path } from '../run/path'
import { literal, rejected, resolved, text, UNDEFINED, union, unknown } from '../run/values'
import type { Value } from '../run/values'
import { functionOf } from './schemas/custom-rules'
import { plainOf } from './schemas/field-rules'
import type { Library, Probing } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'
import { fileSchema, noteUploads, provide, sentFile, textFields } from './uploads'

/** What `multer()` was given. `storage` is the name of its engine's class. */
interface Settings {
  limits?: unknown
  fileFilter?: unknown
  storage?: unknown
}

/** What one of its methods has made. */
interface Upload extends Settings {
  method: string
  fields: JsonObject[]
}

const METHODS = /^(?:single|array|fields|any|none)$/
const BY_STRATEGY: Partial<Record<string, string>> = {
  VALUE: 'single',
  ARRAY: 'array',
  OBJECT: 'fields',
  NONE: 'none',
}
const CODES: Partial<Record<string, string>> = {
  fileSize: 'LIMIT_FILE_SIZE',
  files: 'LIMIT_FILE_COUNT',
  parts: 'LIMIT_PART_COUNT',
  fields: 'LIMIT_FIELD_COUNT',
  fieldSize: 'LIMIT_FIELD_VALUE',
  fieldNameSize: 'LIMIT_FIELD_KEY',
}

export const multer: Library = {
  name: 'multer',
  packages: ['multer'],
  // `util.promisify` keeps the name.
  recognise: (value) => typeof value === 'function' && dataOf(value, 'name') === 'multerMiddleware',
  probes: {
    setupOf(probing, middleware: object) {
      const original = probing.variablesOf(middleware).get('original') ?? middleware
      return probing.refer(probing.variablesOf(original).get('setup'))
    },
    uploadOf(probing, setup: object, instance: unknown): Upload {
      const held = probing.variablesOf(setup)
      return {
        ...settingsOf(probing, instance),
        method: BY_STRATEGY[String(held.get('fileStrategy'))] ?? 'any',
        fields: asArray(plainOf(held.get('fields'), probing)).map(asObject),
      }
    },
    settingsOf,
    plainOf: (probing, value: unknown) => plainOf(value, probing),
  },
  call(call) {
    const { machine, callee, name, path, args, self } = call
    const settingsIn = (value: Value | undefined): Settings =>
      asObject(machine.probe('multer', 'settingsOf', machine.toData(value, path)))
    if (callee.live?.library === 'multer' && isMiddlewareCall(call)) {
      const upload = liveUpload(callee.live, call)
      return upload && parse(upload, call)
    }
    if (METHODS.test(name)) return middlewareOf(name, settingsIn(self), call)
    if (name === 'MulterError') return give(call, errorOf(args[0] ?? text(), path, call))
    if (name !== '' && name !== 'multer') return undefined
    const settings = settingsIn(args[0])
    const behaviour: Acting = {
      library: 'multer',
      call: (method = '', inner) =>
        METHODS.test(method) ? middlewareOf(method, settings, inner) : undefined,
    }
    return give(call, machine.object({}, path, { behaviour }))
  },
}

/** Reads an instance, or the options that make one. */
function settingsOf(probing: Probing, holder: unknown): Settings {
  const storage = dataOf(holder, 'storage')
  const implied = dataOf(holder, 'dest') ? 'DiskStorage' : 'MemoryStorage'
  const filter = dataOf(holder, 'fileFilter')
  return {
    limits: plainOf(dataOf(holder, 'limits'), probing),
    fileFilter: dataOf(filter, 'name') === 'allowAll' ? undefined : plainOf(filter, probing),
    storage: storage ? String(dataOf(storage, 'constructor', 'name')) : implied,
  }
}

function liveUpload({ id }: LiveObject, { machine }: Call): Upload | undefined {
  const setup = machine.probe('multer', 'setupOf', { $live: id }) as LiveObject | undefined
  const { target, self } = setup?.bound ?? {}
  if (!isLiveObject(target) || !isLiveObject(self)) return undefined
  return machine.probe('multer', 'uploadOf', { $live: target.id }, { $live: self.id }) as Upload
}

function middlewareOf(method: string, settings: Settings, call: Call): Outcome[] {
  const { machine, args, path } = call
  const data = args.map((each) => machine.toData(each, path))
  const [first, maxCount] = asArray(machine.probe('multer', 'plainOf', data))
  const fields = method === 'fields' ? asArray(first).map(asObject) : [{ name: first, maxCount }]
  return give(
    call,
    machine.native('multer', (inner) => parse({ ...settings, method, fields }, inner)),
  )
}

function parse(upload: Upload, call: Call): Outcome[] {
  const { machine, path, args } = call
  const { method } = upload
  const limits = Object.keys(asObject(upload.limits))
  const codes = [
    ...(method === 'any' ? [] : ['LIMIT_UNEXPECTED_FILE']),
    ...limits.flatMap((name) => CODES[name] ?? []),
  ]
  const failing = path.fork()
  const errors = union(...codes.map((code) => errorOf(literal(code), failing, call)))
  const filtered = filter(upload, call)
  // What a parser in `use()` refuses, it refuses of any operation, so that is not listed.
  const refusals =
    machine.stage === 'shared'
      ? []
      : [...(errors.length > 0 ? [{ path: failing, value: errors }] : []), ...filtered.refused]
  const taken = mergePaths([path, ...filtered.taken])
  for (const on of taken) {
    const inner = { ...call, path: on }
    const onUse = (): void => noteUploads(schemasOf(upload), machine)
    provide(method === 'single' ? 'file' : 'files', filesOf(upload, inner), onUse, inner)
  }
  const isPromisified = args.length < 3
  return isPromisified
    ? [
        ...taken.map((on) => ({ path: on, value: resolved(UNDEFINED) })),
        ...refusals.map((each) => ({ path: each.path, value: rejected(each.value) })),
      ]
    : [
        ...taken.flatMap((on) => passOn(call, on)),
        ...refusals.flatMap((each) =>
          each.value.flatMap((error) => passOn(call, each.path.fork(), [error])),
        ),
      ]
}

function namesIn({ fields }: Upload): string[] {
  return fields.map(({ name }) => name).filter((name) => typeof name === 'string')
}

function schemasOf(upload: Upload): JsonObject {
  const { fileSize, files } = asObject(upload.limits)
  const file = fileSchema(fileSize)
  const entries = namesIn(upload).map((name) => {
    const { maxCount } = upload.fields.find((each) => each.name === name) ?? {}
    const most = Math.min(...[maxCount, files].filter((each) => typeof each === 'number'))
    const list = { type: 'array', items: file, ...(most < Infinity && { maxItems: most }) }
    const isOne = upload.method === 'single' || (upload.method === 'fields' && most === 1)
    return [name, isOne ? file : list] as const
  })
  return Object.fromEntries(entries)
}

function propertiesOf({ storage }: Settings): Record<string, Value> {
  return {
    ...textFields('fieldname', 'originalname', 'encoding', 'mimetype'),
    ...(storage === 'DiskStorage' && textFields('destination', 'filename', 'path')),
    ...(storage === 'MemoryStorage' && {
      buffer: [{ kind: 'unknown', truth: true, isBytes: true }],
    }),
    size: unknown({ type: 'integer' }),
  }
}

/** Gives `req.file` or `req.files`. Neither is there for a body that is not multipart. */
function filesOf(upload: Upload, { machine, path }: Call): Value {
  const properties = propertiesOf(upload)
  const names = namesIn(upload)
  const [name] = names
  if (upload.method === 'none') return UNDEFINED
  if (upload.method === 'single' || (upload.method === 'fields' && name === undefined))
    return name === undefined ? unknown() : sentFile([name], properties, path, machine)
  if (upload.method === 'fields') {
    for (const each of names) sentFile([each, ITEM], properties, path, machine)
    const lists = names.map((each) => [each, machine.input(keyOf('files', each))] as const)
    return union(machine.object(Object.fromEntries(lists), path), UNDEFINED)
  }
  const file = machine.object(properties, path)
  // Another engine adds fields of its own.
  if (!properties.path && !properties.buffer)
    for (const atom of file) path.change(atom, { rest: unknown() })
  const list = machine.arrayOf(file, path)
  // The list is there though it is empty, so only a test of its length asks for a file.
  if (name !== undefined)
    machine.assign(
      list,
      'length',
      [{ kind: 'input', key: keyOf('files', name), as: 'length' }],
      path,
    )
  return union(list, UNDEFINED)
}

/** Follows the app's `fileFilter`, which may also leave a note on the request. */
function filter({ fileFilter }: Upload, call: Call): { taken: Path[]; refused: Outcome[] } {
  const { machine } = call
  const taken: Path[] = []
  const refused: Outcome[] = []
  if (!fileFilter) return { taken, refused }
  const callback = machine.native('callback', (inner) => {
    const { yes, no } = machine.branch(inner.args[0] ?? UNDEFINED, inner.path)
    refused.push(...yes)
    taken.push(...no.map((each) => each.path))
    return give(inner, UNDEFINED)
  })
  const path = call.path.fork()
  const file = machine.object(propertiesOf({}), path)
  machine.attempt(() =>
    machine.call(functionOf(fileFilter, machine), [machine.req, file, callback], path),
  )
  return { taken, refused }
}

/** Its message is set as any other property is, and so is in its JSON. */
function errorOf(code: Value, path: Path, { machine }: Call): Value {
  const maybe = (): Value => union(text(), UNDEFINED)
  const properties = {
    name: literal('MulterError'),
    message: text().map((atom) => ({ ...atom, truth: true })),
    code,
    field: maybe(),
    filename: maybe(),
    storageErrors: machine.array([], path),
  }
  return machine.object(properties, path, { classes: ['MulterError', 'Error'] })
}
