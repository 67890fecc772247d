import { warn } from '../errors'
import type { Variable, Variant } from '../routes/patterns/tokens'
import { variantsOf } from '../routes/patterns/variants'
import { chainOf, isRootMount, pathOf, type Step } from '../routes/steps'
import { namesIn, outlineOf } from '../schema/path-item'
import { asPrefix } from './servers'

/** One key of `paths` that a route answers. */
export interface Template {
  path: string
  outline: string
  /** Whether `basePath` has been taken off it. */
  isStripped: boolean
  /** Each has its name in the template, and in `key` its name in `req.params`. */
  variables: (Variable & { key: string })[]
}

export interface TemplateOptions {
  basePath?: string
  /** Writes a mounted router's `/` as `/users/`, not `/users`. */
  keepMountSlash?: boolean
}

/** Gives a route's path templates. Unless `quiet`, it warns if there are none. */
export function templatesOf(step: Step, options: TemplateOptions, quiet: boolean): Template[] {
  const variants = variantsOf(step)
  if (!variants?.length) {
    if (quiet) return []
    const why = variants
      ? 'does not start with a slash, so no request reaches it'
      : 'has no form as an OpenAPI path'
    warn(
      'ROUTEBOOK_UNDOCUMENTED_ROUTE',
      `The route ${pathOf(step)} ${why}, and is left out of the document. ` +
        'Write it as a path with parameters, or add oapi.hide() to it.',
    )
    return []
  }
  const slash =
    options.keepMountSlash && step.pattern === '/' && !chainOf(step.parent).every(isRootMount)
  const templates = variants.map((variant) => toTemplate(variant, slash ? '/' : '', options))
  return templates.filter(
    ({ outline }, index) => templates.findIndex((each) => each.outline === outline) === index,
  )
}

function toTemplate(variant: Variant, suffix: string, { basePath }: TemplateOptions): Template {
  const variables = named(variant.filter((part) => part.type !== 'text'))
  let next = 0
  const pieces = variant.map((part) =>
    part.type === 'text'
      ? part.value.replace(/[{}?#\s]/g, (char) => encodeURIComponent(char))
      : `{${variables[next++]?.name ?? ''}}`,
  )
  const whole = pieces.join('') + suffix
  const prefix = asPrefix(basePath)
  const isStripped = whole === prefix || whole.startsWith(`${prefix}/`)
  const path = (isStripped ? whole.slice(prefix.length) : whole) || '/'
  const kept = variables.slice(variables.length - namesIn(path).length)
  return { path, outline: outlineOf(path), isStripped, variables: kept }
}

/** Where a name repeats, the last keeps it, since that is the one in `req.params`. */
function named(variables: Variable[]): Template['variables'] {
  const used = new Set<string>()
  const result = variables.toReversed().map((variable) => {
    const wanted = variable.name.replace(/[{}/?#]/g, '_')
    let name = wanted
    for (let count = 1; used.has(name); count++) name = `${wanted}_${count}`
    used.add(name)
    return { ...variable, name, key: name === wanted ? variable.name : name }
  })
  return result.reverse()
}
