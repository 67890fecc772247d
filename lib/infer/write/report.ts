import type { ts } from 'ts-morph'
import { asObject, type JsonObject } from '../../schema/json'
import { locationOf, type Sources } from '../../typescript/program'
import type { Report } from '../question'
import { keyOf, namesOf, isPresent, type Facts } from '../run/facts'
import type { Findings, Gap } from '../run/findings'
import { isVague } from './json-schema'
import { ANY_STATUS, type Answer } from './responses'

const PARTS: Partial<Record<string, string>> = {
  params: 'path',
  headers: 'header',
  cookies: 'cookie',
}

export interface Reading {
  findings: Findings
  answers: Answer[]
  facts: Facts
  operation: JsonObject
  /** The credentials that are in the operation's `security`. */
  credentials: string[]
}

/** Says what was found where, and where reading stopped. */
export function toReport(
  { findings, answers, facts, operation, credentials }: Reading,
  sources: Sources,
): Report {
  const where = (node: ts.Node | undefined): string | undefined => node && locationOf(node, sources)
  const found: Report['facts'] = credentials.map((key) => {
    const { scheme, node } = findings.credentials.get(key) ?? {}
    const kind =
      scheme?.type === 'apiKey'
        ? `the ${String(scheme.in)} ${String(scheme.name)}`
        : String(scheme?.scheme ?? scheme?.type)
    return { what: `security: ${kind}`, where: where(node) }
  })
  for (const key of new Set([...facts.keys(), ...findings.uses.keys()])) {
    const [part = '', ...names] = namesOf(key)
    const fact = facts.get(key)
    const says = [
      fact?.schemas?.length && 'validated',
      names.length > 0 && isPresent(fact) && 'required',
      ...Object.keys(fact?.keywords ?? {}),
      fact?.patterns?.length && 'pattern',
      findings.uses.get(key)?.types.length && 'typed',
    ].filter(Boolean)
    if ((names.length === 0 && says.length === 0) || credentials.includes(key)) continue
    const name = [PARTS[part] ?? part, keyOf(...names).replaceAll('\u001f', '.')].join(' ').trim()
    found.push({
      what: `${name}: ${says.join(', ') || 'read'}`,
      where: where((says.length > 0 ? fact?.node : undefined) ?? findings.uses.get(key)?.node),
    })
  }
  const sent = answers.filter(({ send, statuses }) => send.how !== 'unknown' && statuses.length > 0)
  for (const { statuses, bodies, send } of sent)
    found.push({
      what: `${statuses.join(', ')}${bodies[0] ? ` ${bodies[0][0]}` : ''}${send.node ? '' : ', from Express or a package'}`,
      where: where(send.node),
    })

  const gaps = [...findings.gaps, ...answers.flatMap(gapsOf)]
  const isUnread = answers.every(({ send }) => send.how === 'unknown')
  if (gaps.length === 0 && (isUnread || ANY_STATUS in asObject(operation.responses)))
    gaps.push({ node: undefined, what: 'its answer was not found' })
  const distinct = <T>(all: T[]): T[] => [
    ...new Map(all.map((each) => [JSON.stringify(each), each])).values(),
  ]
  return {
    state: isUnread ? 'unread' : gaps.length > 0 ? 'partial' : 'full',
    facts: distinct(found.filter(({ what }) => what !== '')),
    gaps: distinct(
      gaps.map(({ node, what, remedy = remedyFor('200') }) => ({
        what,
        where: where(node),
        remedy,
      })),
    ),
  }
}

function gapsOf({ statuses, bodies, send }: Answer): Gap[] {
  const [status = ''] = statuses
  if (send.how !== 'unknown' && statuses.includes(ANY_STATUS))
    return [{ node: send.node, what: 'the status is not known' }]
  const isOpen = bodies.some(
    ([type, schema]) =>
      type.includes('json') && isVague(schema) && (schema.type !== 'object' || status < '400'),
  )
  const isEmpty = send.body?.every(
    (atom) =>
      atom.kind === 'built' &&
      !send.path.contentOf(atom).rest &&
      !send.path.contentOf(atom).element,
  )
  return isOpen && !isEmpty
    ? [{ node: send.node, what: `the body of ${status} is not known`, remedy: remedyFor(status) }]
    : []
}

export function remedyFor(status: string): string {
  return `oapi.path({ responses: { ${status}: { description: '…', content: { 'application/json': { schema } } } } })`
}
