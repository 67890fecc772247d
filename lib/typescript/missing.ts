import { ts } from 'ts-morph'
import { isOwn, type Sources } from './program'

const MAX_NAMED = 5

/** Tells the `any` that the compiler gives a name which it cannot find from one that was written. */
export function isMissing(type: ts.Type | undefined): boolean {
  const name: unknown = type && type.flags & ts.TypeFlags.Any && Reflect.get(type, 'intrinsicName')
  return name === 'error' || name === 'unresolved'
}

/** Notes which types hold which, since a named type is converted only the first time that it is met. */
export class TypeGraph {
  private readonly parts = new Map<ts.Type | undefined, Set<ts.Type>>()

  /** `holder` is undefined for a type that was asked for. */
  add(holder: ts.Type | undefined, part: ts.Type): void {
    this.parts.set(holder, (this.parts.get(holder) ?? new Set()).add(part))
  }

  /** Does some conversions, and tells whether a type that cannot be found is anywhere in them. */
  watch<T>(convert: () => T): [result: T, hasMissing: boolean] {
    this.parts.delete(undefined)
    const result = convert()
    const reached = new Set(this.parts.get(undefined))
    for (const type of reached) for (const part of this.parts.get(type) ?? []) reached.add(part)
    return [result, [...reached].some(isMissing)]
  }
}

const causes = new WeakMap<Sources, string>()

/** Says which of a project's imports have no types, as the likely reason for a missing one. */
export function whyMissing(sources: Sources): string {
  let cause = causes.get(sources)
  if (cause !== undefined) return cause
  const imports = sources.program
    .getSourceFiles()
    .filter(isOwn)
    .flatMap((file) => file.statements.filter(ts.isImportDeclaration))
  const lost = imports.filter(
    (each) => each.importClause && !sources.checker.getSymbolAtLocation(each.moduleSpecifier),
  )
  const names = [
    ...new Set(lost.map(({ moduleSpecifier }) => moduleSpecifier.getText().slice(1, -1))),
  ].filter((name) => !name.startsWith('node:'))
  cause =
    names.length > 0
      ? `no types were found for ${names.slice(0, MAX_NAMED).join(', ')}`
      : 'run tsc to see which'
  causes.set(sources, cause)
  return cause
}
