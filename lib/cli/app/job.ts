import type { Code } from '../../errors'
import type { HeadStart } from '../../typescript/worker'

/** The environment variable that carries a job to the child process. */
export const JOB = 'ROUTEBOOK_JOB'

export interface Job {
  entry: string
  task: string
  input: unknown
  /** How many milliseconds an entry that has not listened may pause before it counts as built. */
  patience: number | undefined
  /** Has the compiler open the project while the entry runs. */
  headStart: HeadStart | undefined
  /** A file, since the app may use stdout and the IPC channel itself. */
  reportFile: string
}

export type Report = { result: unknown } | { error: { code: Code; message: string } }
