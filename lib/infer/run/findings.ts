import type { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import type { Typed } from '../../typescript/convert/context'
import type { Path } from './path'
import type { Value } from './values'

/** One place where a response is sent, on one path. */
export interface Send {
  path: Path
  /** `send` picks a media type by the value; `raw` writes it as it is; `status` is the status's own words; `unknown` was not followed. */
  how: 'json' | 'send' | 'raw' | 'file' | 'html' | 'redirect' | 'status' | 'empty' | 'unknown'
  body?: Value | undefined
  /** The call that sends it. */
  node: ts.Node | undefined
  /** Whether one of the route's own handlers sent it, and not for an error. */
  isOwn: boolean
}

/** How the code uses one thing in the request, on any path. */
export interface Use {
  node: ts.Node | undefined
  /** The app's own types that it is given, each with the properties that the server supplies. */
  types: (Typed & { except: string[]; isCast?: boolean })[]
  /** What a conversion, a default or a method shows of it. */
  shown?: JsonObject | undefined
  /** What the model says of the field that it is stored in. */
  stored?: JsonObject | undefined
  hasDefault?: boolean | undefined
  /** Whether only middleware in `use()` reads it. */
  isShared: boolean
}

/** Adds what other code does with the same thing. */
export function addUse(use: Use, more: Use): void {
  use.types.push(...more.types.filter(({ type }) => !use.types.some((each) => each.type === type)))
  use.shown ??= more.shown
  use.stored ??= more.stored
  use.hasDefault ||= more.hasDefault
}

export interface Credential {
  scheme: JsonObject
  scopes?: string[] | undefined
  node: ts.Node | undefined
  /** Whether it is known to be one, and not only by its name. */
  isCertain?: boolean
  /** Whether the code has named "Bearer", and not only cut the header at a space. */
  namesBearer?: boolean
}

/** A place where reading stopped. */
export interface Gap {
  node: ts.Node | undefined
  what: string
  /** The line that would supply the rest. */
  remedy?: string
}

/** What the reading of one operation has found. */
export interface Findings {
  sends: Send[]
  uses: Map<string, Use>
  credentials: Map<string, Credential>
  gaps: Gap[]
  /** The calls of a method of nothing, at which a path has ended. */
  deadEnds: Set<ts.Node>
  /** The media types of the bodies that are parsed on its way. */
  parsed: Set<string>
  /** The lists of the running app that are read. */
  lists: Set<number>
  /** The file fields of a multipart body, if one is parsed. */
  uploads?: JsonObject | undefined
}

export function noFindings(): Findings {
  return {
    sends: [],
    uses: new Map(),
    credentials: new Map(),
    gaps: [],
    deadEnds: new Set(),
    parsed: new Set(),
    lists: new Set(),
  }
}
