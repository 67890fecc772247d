import type { Side } from '../../../schema/standard'
import { dataOf } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import { give, type Call, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { FALSE, TRUE, type Value } from '../../run/values'
import type { Library } from '../library'
import { asTruth, check, orThrow, promised, standardOf, type Subject } from '../schemas/check'
import { Drafter } from '../schemas/drafter'
import { CODED_ISSUE } from '../schemas/errors'
import { lenient, replay, replaying } from '../schemas/replay'
import { callOnError, zodError, type Variant } from './errors'
import { fromZod3, isZod3 } from './version-3'
import { fromZod4, isZod4 } from './version-4'

const PARSES = /^(?:(?:parse|safeParse|decode|safeDecode|validate)(?:Async)?|spa)$/
/** Getters of Zod's that lead to other schemas, or to an enum's values. */
const PARTS = /^(?:shape|element|options|enum)$/
/** These change a registry, and give a schema that takes the same data. */
const REGISTERS = /^(?:meta|register|openapi)$/
/** These would run the app's functions, or change Zod's settings. */
const NOT_BUILDERS =
  /^(?:is[A-Z]|[gs]et[A-Z]|apply$|config$|compile|implement)|[eE]ncode|JSONSchema/

const isSchema = (value: unknown): boolean => isZod3(value) || isZod4(value)

/** Zod 3, Zod 4 and Zod Mini, and zod-validation-error. */
export const zod: Library = {
  name: 'zod',
  packages: ['zod', 'zod-validation-error'],
  recognise: isSchema,
  probes: {
    draft: (probing, side: Side, schema: object) =>
      new Drafter(probing, side, isZod4(schema) ? fromZod4 : fromZod3).draft(schema),
    variant(_probing, schema: object): Variant {
      if (!isZod4(schema)) return '3'
      return (dataOf(schema, '_zod', 'traits') as Set<string>).has('ZodType') ? '4' : 'mini'
    },
    part: (probing, schema: object, name: string) => probing.refer(Reflect.get(schema, name)),
    replay: replaying(lenient((value) => isZod3(value) || !!dataOf(value, '_zod', 'def'))),
  },

  member({ live }, name, path, machine) {
    if (live?.library !== 'zod') return undefined
    const schema = { $live: live.id }
    if (name === '~standard') return standardOf(subjectOf(schema), path, machine, CODED_ISSUE)
    // They are bound, so an app may hand one on by itself.
    if (PARSES.test(name))
      return machine.native(name, (call) => parse(name, schema, call.args[0], call))
    if (!PARTS.test(name)) return undefined
    return machine.fromLive(machine.probe('zod', 'part', schema, name) as LiveValue | undefined, {
      isFixed: true,
    })
  },

  call(call) {
    const { machine, path, name, self, args, callee } = call
    const [schema, data] = args
    if (PARSES.test(name)) return parse(name, machine.toData(schema, path), data, call)
    if (name.endsWith('Error') || callee.package === 'zod-validation-error')
      return callOnError(call)
    if (REGISTERS.test(name) && args.length > 0)
      return self.some(isLiveSchema) ? give(call, self) : undefined
    return NOT_BUILDERS.test(name) ? undefined : replay('zod', call)
  },
}

function subjectOf(schema: unknown): Subject {
  return { library: 'zod', args: [schema], runRule }
}

/** `superRefine()` refuses through `addIssue`. The path ends there. */
function runRule(fn: Value, value: Value, path: Path, machine: Machine): Path[] {
  const context = machine.object({ addIssue: machine.native('addIssue', () => []) }, path)
  return machine
    .call(fn, [value, context], path)
    .flatMap((each) => machine.await(each.value, each.path))
    .map((each) => each.path)
}

function isLiveSchema(atom: Value[number]): boolean {
  return atom.kind === 'foreign' && atom.live?.library === 'zod'
}

function parse(name: string, schema: unknown, data: Value | undefined, call: Call): Outcome[] {
  const { machine } = call
  const checked = check(subjectOf(schema), data, call)
  const variant = machine.probe('zod', 'variant', schema) as Variant
  const error = (path: Path): Value => zodError(variant, path, machine)
  const isAsync = /Async$|^spa$/.test(name)
  if (name.startsWith('validate')) return promised(asTruth(checked), isAsync)
  if (!name.startsWith('s')) return orThrow(checked, error, call, isAsync)
  const { passed, refused } = checked
  const outcomes = [
    ...give(passed, machine.object({ success: TRUE, data: passed.value }, passed.path)),
    ...give({ path: refused }, machine.object({ success: FALSE, error: error(refused) }, refused)),
  ]
  return promised(outcomes, isAsync)
}
