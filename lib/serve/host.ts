import type { IncomingMessage } from 'node:http'
import type { Options } from '../../types/openapi'
import type { JsonObject } from '../schema/json'
import type { Resource } from './resource'

/** The document as it stands between two changes, and each form that it is served in. */
export interface BuiltDocument {
  document: JsonObject
  /** For the app, which may do to it what it likes. */
  copy(): JsonObject
  json(): Resource
  yaml(): Resource
  report(): Promise<Resource>
}

/** What serving needs of an `openapi()` instance. */
export interface Host {
  prefix: string
  options: Pick<Options, 'uiFolder' | 'basePath'>
  base(): JsonObject
  /** Gives the document of the app that a request is in, as a promise if a source is still loading. */
  documentFor(req: IncomingMessage): BuiltDocument | Promise<BuiltDocument>
  /** Labels a request as if a route at `pattern` had answered it. */
  label(req: IncomingMessage, pattern: string): void
  /** Where the instance, and the app that it documents, are mounted. */
  mountPaths(): { instance: string | undefined; app: string | undefined }
}
