// Which of a model's fields a document has, and which of them are populated. Both threads use it.
import type { Field } from './fields'

/** An object of the running app, as a probe takes it. */
export interface Handle {
  $live: number
}

export interface View<Model = Handle> {
  /** The paths of a projection that includes. */
  only?: string[] | undefined
  not: string[]
  /** Paths that are there though the schema hides them. */
  plus: string[]
  /** Paths that may be absent though the schema requires them. */
  maybe: string[]
  /** Paths that the code has set to null. */
  nulls: string[]
  populated: Record<string, Population<Model>>
  /** Whether a projection that could not be read may leave out any field. */
  isLoose?: boolean | undefined
  /** Whether paths that could not be read are populated. */
  isOpen?: boolean | undefined
  /** Whether it is a row as the database has it, with all that the schema hides. */
  isStored?: boolean | undefined
  /** Whether it is new, and so has not been validated or given its timestamps and version. */
  isUnsaved?: boolean | undefined
}

export interface Population<Model = Handle> {
  view: View<Model>
  /** It stands in for the path's `ref`. */
  model?: Model | undefined
}

export const WHOLE: View<never> = { not: [], plus: [], maybe: [], nulls: [], populated: {} }

export function isUnder(path: string, parent: string): boolean {
  return path === parent || path.startsWith(`${parent}.`)
}

export function isShown(
  { only, not, plus, populated, isStored, isUnsaved }: View<unknown>,
  path: string,
  { isSelected, isStamp }: Pick<Field<unknown>, 'isSelected' | 'isStamp'>,
): boolean {
  const touches = (each: string): boolean => isUnder(path, each) || isUnder(each, path)
  if (not.some((each) => isUnder(path, each))) return false
  if (isStored || plus.includes(path)) return true
  if (isUnsaved && isStamp) return false
  return only
    ? isSelected === true || [...only, ...Object.keys(populated)].some(touches)
    : isSelected !== false
}

/** Gives the view of the subdocuments at a path. */
export function within<Model>(view: View<Model>, path: string): View<Model> {
  const isInside = (each: string): boolean => each.startsWith(`${path}.`)
  const strip = (each: string): string => each.slice(path.length + 1)
  const inner = (all: string[]): string[] => all.filter(isInside).map(strip)
  const populated = Object.entries(view.populated).filter(([each]) => isInside(each))
  return {
    ...view,
    only: view.only?.some(isInside) ? inner(view.only) : undefined,
    not: inner(view.not),
    plus: inner(view.plus),
    maybe: inner(view.maybe),
    nulls: inner(view.nulls),
    populated: Object.fromEntries(populated.map(([each, how]) => [strip(each), how])),
  }
}
