import type { AuthRequest, Credentials } from '../../../types/mcp'
import type { OpenOperation } from '../../schema/operations'
import type { Api } from '../documents/operation-index'
import type { Headers } from '../execute/headers'
import type { Recent } from '../execute/recent'
import type { Answer, Limits } from './http-request'

/** A call that has been checked, and is to be sent. */
export interface Outgoing {
  method: string
  path: string
  query: string
  headers: Headers
  body: Buffer | undefined
  /** Undefined for a path that a proxy forwards undocumented. */
  operation: OpenOperation | undefined
  /** A pinned version's own base URL. */
  baseUrl: string | undefined
  /** Tells whether the call may end up at another operation, as after a rewrite of its URL. */
  mayReach(path: string): boolean
}

/** What is added to a call. */
export interface Added extends Credentials {
  /** The values that `auth` has given lately. What a caller's own request forwards has none. */
  concealed?: Recent
}

/** The API behind the tools: the app that they are mounted in, or a server elsewhere. */
export interface Backend {
  /** What calls are checked against. Undefined if no document is loaded. */
  declared: Api | undefined
  /** What agents are shown, which also has what traffic has taught. */
  shown: Api | undefined
  forwardsAll: boolean
  /** For `health`. */
  state: object
  /** Tells a header that an agent may not set here. */
  isReserved(name: string): boolean
  credentials(request: AuthRequest, timeout: number): Promise<Added>
  send(call: Outgoing, limits: Limits): Promise<Answer>
}
