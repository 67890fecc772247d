/** The settings of the option `traffic`. */
export interface TrafficOptions {
  /** A SQLite file, which keeps what is learned across restarts and shares it among processes. */
  db?: string
  /** The session in that file. By default `app`. */
  name?: string
  /** The share of requests that are learned from once an operation and status has 100 samples. By default 0.01. */
  sampleRate?: number
  /** More names whose values are kept, beside those of closed sets such as `status`. With `false`, no value ever is. */
  enums?: boolean | string[]
}

/** The headers and the body of a request or a response. */
export interface Message {
  /** Values by name. */
  headers?: Record<string, unknown>
  /** Bytes or text as they were sent, or a value that has been parsed. */
  body?: unknown
}

/** One request and its response. */
export interface Exchange {
  /** Such as `GET`. */
  method: string
  /** The path with its query. */
  url: string
  /** The response's status. */
  status: number
  /** What was sent. */
  request?: Message
  /** What came back. */
  response?: Message
}

/** One way in which traffic contradicts a document. */
export interface DriftFinding {
  /** What is contradicted. */
  kind:
    | 'undeclared-operation'
    | 'undeclared-status'
    | 'undeclared-media-type'
    | 'undeclared-field'
    | 'missing-field'
    | 'wrong-type'
    | 'wrong-value'
    | 'unseen-requests'
  /** Such as `GET /users/{id}`, or empty for requests whose operation is not known. */
  operation: string
  /** Such as `response 200 body.address.city`, or empty for the operation itself. */
  place: string
  /** Reads on from the place: `is not declared`. */
  message: string
}

/** What traffic says of a document. */
export interface Drift {
  /** Where traffic contradicts the document. */
  findings: DriftFinding[]
  /** The operations that were never called. */
  uncalled: string[]
  /** How many samples were left out because learning could not keep up. */
  dropped: number
}

/** How learned operations are written as a document. */
export interface LearnedDocumentOptions {
  /** By default `API`. */
  title?: string
  /** The URL of its server. */
  baseUrl?: string
  /** By default 3.1.0. */
  openapiVersion?: string
  /** Leaves out operations whose confidence, from 0 to 1, is lower. */
  minConfidence?: number
  /** Adds `x-routebook-samples` and `x-routebook-confidence` to each operation. */
  includeMetadata?: boolean
}

/** The settings of a learning proxy. */
export interface ProxyOptions {
  /** By default 8080. With 0 the system picks one. */
  port?: number
  /** By default 127.0.0.1. */
  host?: string
  /** By default `routebook.db`. */
  db?: string
  /** The session's name. */
  name?: string
  /** The file of a document whose paths are then not guessed. */
  spec?: string
  /** Stops after this many samples, or with `autoAggregate` takes a snapshot each time. */
  maxSamples?: number
  /** Takes a snapshot every `maxSamples`, by default 200, and goes on. */
  autoAggregate?: boolean
  /** The share of requests that are learned from once an operation and status has 100 samples. By default 0.01, or 1 if `maxSamples` ends the run. */
  sampleRate?: number
  /** With `agent`, calls are recorded for the agent report. */
  consumer?: 'human' | 'agent'
  /** More names whose values are kept, beside those of closed sets such as `status`. With `false`, no value ever is. */
  enums?: boolean | string[]
}

/** A proxy that is learning. */
export interface RunningProxy {
  /** Where it listens. */
  url: string
  /** The id of its session. */
  session: string
  /** Settles when it has stopped, for whatever reason, and its last snapshot is stored. */
  stopped: Promise<{ samples: number; operations: number; dropped: number }>
  /** Stops it, and gives `stopped`. */
  stop(): RunningProxy['stopped']
}
