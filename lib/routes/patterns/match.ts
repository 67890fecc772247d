import type { Layer } from '../internals'
import type { LayerRecord } from '../registry'

export interface Match {
  /** The part of the path that was matched. */
  path: string
  params: Record<string, unknown>
}

const shadows = new WeakMap<LayerRecord, Layer>()
const memberLayers = new WeakMap<LayerRecord, Layer[]>()

/** Matches as the router would, leaving the shared layer as it is. Throws on a bad escape. */
export function matchLayer(record: LayerRecord, path: string): Match | undefined {
  let shadow = shadows.get(record)
  // Up to router 2.2 `match()` writes its result on `this`, which is then the shadow.
  if (!shadow) shadows.set(record, (shadow = Object.create(record.layer) as Layer))
  return run(shadow, record, path)
}

/** Gives which member of a layer's array of paths takes a path, or -1. */
export function memberFor(record: LayerRecord, path: string): number {
  if (!record.patterns || record.patterns.length === 1) return 0
  return layersByMember(record).findIndex((layer) => run(layer, record, path))
}

/** Gives a private layer for each member of a layer's path, compiled by the app's own router. */
export function layersByMember(record: LayerRecord): Layer[] {
  const { layer, patterns = [], options, handler } = record
  if (patterns.length === 1) return [layer]
  let layers = memberLayers.get(record)
  if (!layers) {
    layers = patterns.map((pattern) => new layer.constructor([pattern], options, handler))
    memberLayers.set(record, layers)
  }
  return layers
}

function isStateful(pattern: unknown): pattern is RegExp {
  return pattern instanceof RegExp && (pattern.global || pattern.sticky)
}

function run(layer: Layer, { patterns }: LayerRecord, path: string): Match | undefined {
  // A global or sticky RegExp remembers its last match, and that decides the router's next one.
  const positions = patterns?.some(isStateful)
    ? patterns.filter(isStateful).map((regexp) => [regexp, regexp.lastIndex] as const)
    : undefined
  try {
    const result = layer.match(path)
    if (result === true) return { path: layer.path ?? '', params: layer.params ?? {} }
    return result || undefined
  } finally {
    for (const [regexp, lastIndex] of positions ?? []) regexp.lastIndex = lastIndex
  }
}
