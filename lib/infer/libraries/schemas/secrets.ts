// A schema may compare a field with a key, or default to a setting.
import { asArray, asObject, without, type JsonObject } from '../../../schema/json'
import type { App } from '../../run/machine'

/** A value under such a name is what the app compares a secret with. */
const SECRET =
  /pass(?:w|code|phrase|$)|secret|token(?!s)|(?:api|access|admin).?key|^key$|^pin$|authorization|invite/i
/** As in `tokenType`, which is about a secret and is none. */
const ABOUT = /(?:type|kind|status|role)$/i
const CONSTANT = /^[A-Z]{1,14}(?:_[A-Z]{1,14})?$/
const VALUES = ['const', 'enum', 'default', 'examples']
const WORDS = ['description', 'title']
/** A number as long as this may be the time at which the app was started. */
const LONG_NUMBER = 10

/** Leaves out the values of a field with a secret's name, and all that is only in the app's memory. */
export function withoutSecrets(schema: JsonObject, field: string, app: App): JsonObject {
  // The enums of a generated client, such as Prisma's, are in no source of the app's.
  const names = asArray(schema.enum).filter((each) => each !== null)
  const isGenerated = names.length > 1 && names.every((each) => CONSTANT.test(each as string))
  const isWritten = (value: unknown): boolean => {
    if (!value || (isGenerated && names.includes(value))) return true
    if (typeof value === 'string') return app.isInSource(value)
    if (typeof value === 'number')
      return String(value).length < LONG_NUMBER || app.isInSource(String(value))
    return (Array.isArray(value) ? value : Object.entries(asObject(value))).every(isWritten)
  }
  const isBlank = (value: unknown): boolean =>
    [value].flat().every((each) => !each || each === true)
  const isTellable = SECRET.test(field) && !ABOUT.test(field) ? isBlank : isWritten
  return without(
    schema,
    ...VALUES.filter((keyword) => !isTellable(schema[keyword])),
    ...WORDS.filter((keyword) => !isWritten(schema[keyword])),
  )
}
