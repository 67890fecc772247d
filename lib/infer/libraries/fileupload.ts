import { asObject, type JsonObject } from '../../schema/json'
import { ANY_FILE } from '../run/facts'
import { give, type Acting, type Machine } from '../run/machine'
import type { Path } from '../run/path'
import { boolean, literal, UNDEFINED, unknown, type Value } from '../run/values'
import { functionOf } from './schemas/custom-rules'
import { plainOf } from './schemas/field-rules'
import type { Library } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'
import { fileSchema, isOperationsOwn, noteUploads, provide, sentFile, textFields } from './uploads'

/** express-fileupload takes files under any name, so an operation's are those that it reads. */
export const fileupload: Library = {
  name: 'express-fileupload',
  packages: ['express-fileupload'],
  probes: {
    optionsOf(probing, middleware: object): unknown {
      const held = probing.variablesOf(middleware)
      return plainOf(held.get('uploadOptions') ?? held.get('options'), probing)
    },
  },
  call(call) {
    const { machine, path, callee } = call
    if (!isMiddlewareCall(call)) return undefined
    const options = asObject(
      callee.live && machine.probe('express-fileupload', 'optionsOf', { $live: callee.live.id }),
    )
    const { fileSize } = asObject(options.limits)
    let isUsed = false
    const onUse = (on: Path): void => {
      noteUploads({}, machine)
      if (!isUsed && Number.isFinite(fileSize)) refuseLarge(options, on, machine)
      isUsed = true
    }
    // Unless it aborts, a larger file is cut short and taken.
    provide('files', filesOf(options.abortOnLimit ? fileSize : undefined, path), onUse, call)
    return passOn(call, path)
  },
}

function filesOf(maxSize: unknown, path: Path): Value {
  const behaviour: Acting = {
    library: 'express-fileupload',
    member(_self, name, on, machine) {
      if (name === 'length' || /^\d+$/.test(name)) return undefined
      if (isOperationsOwn(machine)) noteUploads({ [name]: fileSchema(maxSize) }, machine)
      const properties = {
        ...textFields('name', 'encoding', 'tempFilePath', 'mimetype', 'md5'),
        data: [{ kind: 'unknown', truth: true, isBytes: true }] as Value,
        size: unknown({ type: 'integer' }),
        truncated: boolean(),
      }
      return sentFile([name], properties, on, machine)
    },
  }
  return [path.make({ kind: 'unknown', behaviour, from: ANY_FILE })]
}

function refuseLarge(
  { limitHandler, abortOnLimit }: JsonObject,
  path: Path,
  machine: Machine,
): void {
  const on = path.fork()
  if (limitHandler) {
    const next = machine.native('next', (call) => give(call, UNDEFINED))
    machine.attempt(() =>
      machine.call(functionOf(limitHandler, machine), [machine.req, machine.res, next], on),
    )
  } else if (abortOnLimit) {
    on.status = literal(413)
    machine.send(on, 'empty')
  }
}
