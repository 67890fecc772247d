import type { Code } from '../../errors'
import type { HeadStart } from '../../infer/worker'

/** The environment variable that carries a job to the child process. */
export const JOB = 'ROUTEBOOK_JOB'

export interface Job {
  entry: string
  task: string
  input: unknown
  /** How many milliseconds an entry may pause before it counts as built, if the user has said. */
  patience: number | undefined
  /** How many milliseconds it may take. */
  timeout: number
  /** Has the compiler open the project while the entry runs. */
  headStart: HeadStart | undefined
  /** Whether routebook's compiler runs the entry. */
  compiles: boolean
  tsconfig: string | undefined
  isOffline: boolean
  /** The variables whose values are only an example's. */
  examples: string[]
  /** Whether the report is to list the files that the app has used. */
  notesFiles: boolean
  /** A file, since the app may use stdout and the IPC channel itself. */
  reportFile: string
}

/** Why an entry gave no app. */
export interface Failure {
  kind: 'threw' | 'exited' | 'refused' | 'stalled' | 'late' | 'interrupted'
  /** What the entry did, to follow its name: `threw at app.js:2: …`. */
  what: string
  /** `file:line` in the app. */
  location?: string | undefined
  /** The error's name and code. */
  code?: string
  /** Whether it was routebook that called the function which threw. */
  isFactory?: boolean
}

/** The app's own files, by what it did with them. */
export interface UsedFiles {
  loaded: string[]
  read: string[]
  written: string[]
}

export type Outcome =
  { result: unknown } | { error: { code: Code; message: string } } | { failure: Failure }

export type Report = Outcome & {
  /** The unset variables that were read, by the app's own code and by packages. */
  unset?: { own: string[]; packaged: string[] }
  /** What the app read from its own env files. */
  secrets?: Record<string, string>
  files?: UsedFiles | undefined
}
