import type { Pattern } from '../../../types/routes'
import type { Layer } from '../internals'

const MOUNT_END = String.raw`\/?(?=\/|$)`

// A parameter as each release of path-to-regexp 0.1 writes it: what leads it, and its group.
const GROUP = String.raw`\((?:\\.|[^()\\]|\((?:\\.|[^()\\]|\((?:\\.|[^()\\])*\))*\))*\)`
const PIECE = new RegExp(String.raw`\(\?:((?:\\[./])*)(${GROUP})\)(\?)?|(\(\.\*\))|\\(.)`, 'g')
const ANY_TEXT = /^\((?:\[\^\\?\/(?:\\\.)?\]|\(\?:\(\?!\\?\/\|.*\)\.\))\+\?\)$/

/**
 * Reads a mount path back from the RegExp that Express 4 or router 1 made of it. A reading counts
 * only if the router makes the very same RegExp and keys of it again.
 */
export function recoverFromRegExp(layer: Layer): Pattern[] | undefined {
  const { regexp, keys = [] } = layer
  if (!regexp) return undefined
  if (!regexp.source.includes(MOUNT_END)) return [regexp]

  const names = keys.map(({ name }) => name).filter((name) => typeof name === 'string')
  const members = regexp.source.replace(/^\(\?:(\^.*)\)$/, '$1').split(/(?<=\(\?=\\\/\|\$\))\|/)
  const paths = members.map((source) => readPath(source, names))
  const options = { sensitive: !regexp.ignoreCase, strict: false, end: false }
  const isSame = (path: string | string[]): boolean => {
    try {
      const again = new layer.constructor(path, options, layer.handle)
      return again.regexp?.source === regexp.source && namesOf(again) === namesOf(layer)
    } catch {
      return false
    }
  }
  return isSame(paths) || isSame(paths.join()) ? paths : undefined
}

function namesOf({ keys = [] }: Layer): string {
  return keys.map(({ name }) => name).join()
}

function readPath(source: string, names: string[]): string {
  const read = (
    ...[, lead = '', group, optional = '', star, char]: (string | undefined)[]
  ): string => {
    if (char === ':') return '\\:'
    if (!group) return star ? '*' : (char ?? '')
    const leader = (lead.includes('/') ? '/' : '') + (lead.includes('.') ? '.' : '')
    const constraint = ANY_TEXT.test(group) ? '' : group.replaceAll('\\/', '/')
    return `${leader}:${names.shift() ?? ''}${constraint}${optional}`
  }
  return source.slice(1, -MOUNT_END.length).replace(PIECE, read) || '/'
}
