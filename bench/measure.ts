import { fork, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'

/** One result. Each is a ratio of two things that were measured in turns. */
export interface Figure {
  what: string
  ratio: number
  /** Such as `<= 0.25`. A comparison that is only for information has none. */
  target?: `${'<=' | '>='} ${number}`
  detail: string
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b)
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2
}

/** Measures each subject once a round, in an order that turns around, and gives all the results. */
export async function inTurns<S, R>(
  rounds: number,
  subjects: S[],
  measure: (subject: S) => R | Promise<R>,
): Promise<R[][]> {
  const results = subjects.map((): R[] => [])
  for (let round = 0; round < rounds; round++) {
    const order = [...subjects.entries()]
    for (const [index, subject] of round % 2 ? order.reverse() : order)
      results[index]?.push(await measure(subject))
  }
  return results
}

/** The median of the ratios of each round, so that a slow spell of the machine counts for both. */
export function compare(
  what: string,
  target: Figure['target'],
  unit: string,
  ours: number[] = [],
  theirs: number[] = [],
): Figure {
  const ratio = median(ours.map((value, round) => value / (theirs[round] ?? NaN)))
  const [a, b] = [ours, theirs].map((values) => Number(median(values).toPrecision(3)))
  return { what, ratio, target, detail: `${a ?? ''} over ${b ?? ''} ${unit}` }
}

export function subject(name: string): string {
  return join(__dirname, 'subjects', `${name}.js`)
}

export interface Cost {
  ms: number
  mb: number
}

export function compareCosts(
  what: string,
  target: Figure['target'],
  ours: Cost[] = [],
  theirs: Cost[] = [],
): Figure[] {
  return [
    compare(
      `${what}: time`,
      target,
      'ms',
      ours.map(({ ms }) => ms),
      theirs.map(({ ms }) => ms),
    ),
    compare(
      `${what}: memory`,
      target,
      'MB',
      ours.map(({ mb }) => mb),
      theirs.map(({ mb }) => mb),
    ),
  ]
}

/** Runs Node to its end, and gives its output and its time by the clock. */
export function runNode(
  args: string[],
  cwd?: string,
  env?: NodeJS.ProcessEnv,
): { ms: number; stdout: string } {
  const started = performance.now()
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1e9,
  })
  if (status !== 0)
    throw new Error(`node ${args.join(' ')} failed:\n${stdout.slice(0, 2000)}${stderr}`)
  return { ms: performance.now() - started, stdout }
}

export interface Served {
  port: number
  /** Gives what the server has measured since it was last asked. */
  ask(): Promise<number>
  stop(): void
}

/** Starts a subject that serves on loopback in a process of its own. */
export async function start(name: string, ...args: string[]): Promise<Served> {
  const child = fork(subject(name), args, {
    execArgv: ['--expose-gc'],
    env: { ...process.env, NODE_ENV: 'production' },
  })
  const answer = async (): Promise<number> => Number((await once(child, 'message'))[0])
  return {
    port: await answer(),
    ask: () => (child.send('ask'), answer()),
    stop: () => child.kill(),
  }
}
