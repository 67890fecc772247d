import type { Pattern } from '../../types/routes'
import { patternsOf, type Layer } from './internals'
import { recoverFromRegExp } from './record/recover-regexp'

/** What differs between the generations of Express's router. */
export interface Generation {
  /** The version of path-to-regexp whose syntax string paths are in. */
  syntax: 0 | 8
  /** Gives the path of a `use()` layer that was not recorded, where the layer still holds it. */
  mountPatterns(layer: Layer): Pattern[] | undefined
  /** The characters that may follow what a mount matched. */
  boundaries: string
}

/** Express 4 and router 1. */
const regexpLayers: Generation = {
  syntax: 0,
  mountPatterns: (layer) => (layer.regexp?.fast_slash ? ['/'] : recoverFromRegExp(layer)),
  boundaries: '/.',
}

/** router 2.0 to 2.2. */
const closureLayers: Generation = {
  syntax: 8,
  mountPatterns: (layer) => (layer.slash ? ['/'] : undefined),
  boundaries: '/',
}

/** router 2.3 and later. */
const rawPathLayers: Generation = {
  syntax: 8,
  mountPatterns: (layer) => patternsOf(layer.rawPath),
  boundaries: '/',
}

export function generationOf(layer: Layer): Generation {
  if (layer.regexp) return regexpLayers
  return layer.rawPath === undefined ? closureLayers : rawPathLayers
}
