import { describeValue, RoutebookError } from '../errors'
import { asObject, getOwn, isObject, mapValues, objectAt, setOwn } from '../schema/json'
import type { JsonObject } from '../schema/json'
import { fullVersion, minorOf, type Minor } from '../schema/version'
import type { Origin } from '../schema/workspace'

/** What one `openapi()` instance was told: its base document and its components. */
export class Catalog {
  base: JsonObject = {}
  /** The base document's own `info`, without the defaults. */
  givenInfo: JsonObject = {}
  components: JsonObject = {}
  version = ''
  minor: Minor = '3.1'
  /** The components of the handlers' types, which `schemaOf()` refers to. */
  fallback: Origin | undefined
  /** Goes up with each change. */
  revision = 0

  constructor(
    base: unknown,
    private readonly defaults: JsonObject,
  ) {
    this.replace(base)
  }

  /** Starts again from another base document. */
  replace(base: unknown): void {
    if (!isObject(base)) {
      throw new RoutebookError(
        'ROUTEBOOK_BAD_ARGUMENT',
        `The base document is ${describeValue(base)}. Pass an OpenAPI document as an object.`,
      )
    }
    const given = base.swagger ?? base.openapi ?? this.defaults.openapi
    const version = fullVersion(given)
    if (!version) {
      throw new RoutebookError(
        'ROUTEBOOK_BAD_VERSION',
        `The base document's version is ${JSON.stringify(given)}. Set "openapi" to 3.0.x, 3.1.x or 3.2.x.`,
      )
    }
    this.givenInfo = mapValues(asObject(base.info), (value) => value)
    const info = { ...asObject(this.defaults.info), ...this.givenInfo }
    this.base = { ...base, info }
    this.components = mapValues(asObject(base.components), (section) =>
      isObject(section) ? { ...section } : section,
    )
    this.version = version
    this.minor = minorOf(version)
    this.revision++
  }

  fallBackOn(origin: Origin): void {
    this.fallback = origin
    this.revision++
  }

  get(type: string, name: string): unknown {
    return getOwn(getOwn(this.components, type), name)
  }

  define(type: string, name: string, definition: unknown): void {
    setOwn(objectAt(this.components, type), name, definition)
    this.revision++
  }
}
