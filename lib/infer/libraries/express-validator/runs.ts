// A chain only keeps its errors on the request. What it says holds where the app has found none there.
import type { Call, Machine } from '../../run/machine'
import type { Path } from '../../run/path'
import { FALSE, type Atom, type Cell } from '../../run/values'
import { partsOf, type Check } from './checks'
import { claimsOf, type Claim } from './claims'
import { canRefuse } from './steps'

export interface Run {
  check: Check
  claims: Claim[]
}

/** A path, with the runs that have passed on it, or none if one has failed. */
export interface Verdict {
  path: Path
  passed: Run[] | undefined
}

interface Progress {
  runs: Run[]
  /** Whether any of them may still turn out to have failed. */
  isOpen: boolean
}

interface Request {
  /** One atom for each way to a path, so that none is lost where paths meet: a `Progress`, or false after a failure. */
  cell: Cell
  /** The runs on any path. */
  all: Run[]
}

const requests = new WeakMap<Machine, Request>()
const progresses = new WeakMap<Atom, Progress>()

function atomOf(progress: Progress): Atom {
  const atom: Atom = { kind: 'built' }
  progresses.set(atom, progress)
  return atom
}

function requestOf(machine: Machine): Request {
  const request = requests.get(machine) ?? {
    cell: { initial: [atomOf({ runs: [], isOpen: false })] },
    all: [],
  }
  requests.set(machine, request)
  return request
}

export function runsOf(machine: Machine): Run[] {
  return requestOf(machine).all
}

function mayFail({ check }: Run): boolean {
  return partsOf(check).some((each) =>
    each.kind === 'chain' ? canRefuse(each) : each.kind === 'exact',
  )
}

export function read(check: Check, call: Call): Run {
  const earlier = runsOf(call.machine).flatMap(({ claims }) => claims)
  return { check, claims: claimsOf(check, earlier, call) }
}

/** Notes a run whose verdict is not asked for yet. */
export function note(run: Run, path: Path, machine: Machine, isOpen = mayFail(run)): Path {
  const { cell, all } = requestOf(machine)
  if (!all.includes(run)) all.push(run)
  const atoms = (path.get(cell) ?? []).map((atom) => {
    const before = progresses.get(atom)
    return before ? atomOf({ runs: [...before.runs, run], isOpen: before.isOpen || isOpen }) : atom
  })
  path.set(cell, atoms)
  return path
}

export function assumePassed(runs: Run[], path: Path, machine: Machine): Path {
  for (const { key, ...fact } of runs.flatMap(({ claims }) => claims))
    machine.assume(path, key, fact)
  return path
}

function failed(path: Path, machine: Machine): Verdict {
  const on = path.fork()
  on.set(requestOf(machine).cell, FALSE)
  return { path: on, passed: undefined }
}

/** Splits a path by whether one run passes. A dry one leaves nothing on the request. */
export function judgeOne(run: Run, isDry: boolean, { path, machine }: Call): Verdict[] {
  const passing = assumePassed([run], path.fork(), machine)
  const refusal = isDry ? { path: path.fork(), passed: undefined } : failed(path, machine)
  return [
    { path: isDry ? passing : note(run, passing, machine, false), passed: [run] },
    ...(mayFail(run) ? [refusal] : []),
  ]
}

/** Splits a path by whether all that have run on it pass. */
export function judgeAll({ path, machine }: Call): Verdict[] {
  const { cell } = requestOf(machine)
  const ways = (path.get(cell) ?? []).map((atom) => progresses.get(atom))
  const passing = ways
    .filter((way) => way !== undefined)
    .map(({ runs }) => {
      const on = assumePassed(runs, path.fork(), machine)
      on.set(cell, [atomOf({ runs, isOpen: false })])
      return { path: on, passed: runs }
    })
  // What could not be followed may have run chains too.
  const hasUnread = machine.findings.gaps.length > 0 && runsOf(machine).length === 0
  const mayHaveFailed = hasUnread || ways.some((way) => way?.isOpen ?? true)
  return [...passing, ...(mayHaveFailed ? [failed(path, machine)] : [])]
}
