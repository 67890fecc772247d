import { messageOf, RoutebookError, type Code } from '../errors'

/** An error for an agent, which matches on its code and acts on its fix. */
export class Problem extends RoutebookError {
  constructor(
    code: Code,
    readonly problem: string,
    readonly fix: string,
    /** More fields for the agent. */
    readonly details: object = {},
  ) {
    super(code, `${problem} ${fix}`)
  }

  toJSON(): object {
    return { code: this.code, problem: this.problem, fix: this.fix, ...this.details }
  }
}

/** A call that the agent can mend by itself. */
export function invalidCall(problem: string, fix: string): Problem {
  return new Problem('ROUTEBOOK_INVALID_CALL', problem, fix)
}

/** Gives a failure to read a document its code. */
export function asDocumentProblem(error: unknown): Problem {
  if (error instanceof Problem) return error
  const { code } = error as { code?: unknown }
  if (code === 'ROUTEBOOK_CANNOT_READ')
    return new Problem('BMCP001', messageOf(error), 'Check the path.')
  if (code === 'ROUTEBOOK_BAD_VERSION')
    return new Problem('BMCP003', messageOf(error), 'Convert the document.')
  return new Problem('BMCP002', messageOf(error), 'Mend the document.')
}
