import type { Translation } from '../../../types/mcp'
import { keyOf, nameOf, type Api } from './operation-index'
import { Problem } from '../problem'

/** What agents and the owner are told of a version. */
export interface VersionState {
  version: string
  state: 'active' | 'deprecated' | 'sunset'
  migrateTo?: string
  guidance?: string
}

export interface Pinned {
  status: VersionState
  api: Api
  baseUrl: string | undefined
  /** By the key of the operation. */
  translations: Map<string, Translation>
}

/** The versions that are pinned in this process. Each goes from active to deprecated to sunset. */
export class Versions {
  readonly all: Pinned[] = []
  /** Goes up with each change. */
  revision = 0

  pin(version: string, api: Api, baseUrl: string | undefined): void {
    if (typeof version !== 'string' || !/^[\w.-]{1,64}$/.test(version))
      throw new Problem(
        'BMCP010',
        `${JSON.stringify(version)} cannot name a version.`,
        'Give a commit hash.',
      )
    if (this.all.some(({ status }) => status.version === version))
      throw new Problem(
        'BMCP013',
        `The version ${version} is already pinned.`,
        'Pin each version once.',
      )
    this.all.push({ status: { version, state: 'active' }, api, baseUrl, translations: new Map() })
    this.revision++
  }

  /** As in git, seven or more digits of a hash stand for it. */
  get(version: string): Pinned {
    const isSame = (a: string, b: string): boolean =>
      [a, b].every((each) => /^[\da-f]{7,}$/i.test(each)) &&
      a.toLowerCase().startsWith(b.toLowerCase())
    const near = this.all.filter(
      ({ status }) => isSame(status.version, version) || isSame(version, status.version),
    )
    const found =
      this.all.find(({ status }) => status.version === version) ??
      (near.length === 1 ? near[0] : undefined)
    if (found) return found
    const known = this.all.map(({ status }) => status.version).join(', ')
    throw new Problem(
      'BMCP012',
      `No version ${JSON.stringify(version)} is pinned.`,
      known ? `Use one of ${known}.` : 'Leave the version out.',
    )
  }

  deprecate(version: string, target: string | undefined, guidance: string | undefined): void {
    const next = target === undefined ? undefined : this.get(target).status
    if (next && (next === this.get(version).status || next.state === 'sunset'))
      throw new Problem(
        'BMCP013',
        `Agents cannot migrate from ${version} to ${next.version}.`,
        'Name another version that is still served.',
      )
    this.move(version, 'active', { state: 'deprecated', migrateTo: next?.version, guidance })
  }

  sunset(version: string): void {
    this.move(version, 'deprecated', { state: 'sunset' })
  }

  translate(translation: Translation): void {
    const { api, translations } = this.get(translation.version)
    const operation = api.named(translation.endpoint)
    if (!operation)
      throw new Problem(
        'BMCP010',
        `The version ${translation.version} has no ${translation.endpoint}.`,
        'Name one of its operations.',
      )
    translations.set(keyOf(nameOf(operation)), translation)
  }

  private move(version: string, from: VersionState['state'], change: Partial<VersionState>): void {
    const { status } = this.get(version)
    if (status.state !== from)
      throw new Problem(
        'BMCP013',
        `The version ${version} is ${status.state}, and only one that is ${from} can become ${change.state ?? ''}.`,
        'A version goes from active to deprecated to sunset.',
      )
    Object.assign(status, change)
    this.revision++
  }
}

export function sunsetProblem({ version, migrateTo, guidance }: VersionState): Problem {
  const fix = migrateTo ? `Use the version ${migrateTo}.` : 'Leave the version out.'
  return new Problem(
    'BMCP014',
    `The version ${version} is no longer served.`,
    `${fix} ${guidance ?? ''}`.trim(),
    { migrateTo },
  )
}
