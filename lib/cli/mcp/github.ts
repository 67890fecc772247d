import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { RoutebookError } from '../../errors'
import type { Finding } from '../../mcp/feedback/triage'
import type { Store } from '../../store/store'
import { count, percent, print, printable, tell } from '../output'

const MAX_ISSUES = 20
const MAX_MESSAGES = 10

interface Issue {
  /** Ends its title, and is how a later run knows it. */
  mark: string
  title: string
  labels: string[]
  body: string
}

/** Opens an issue for each finding that has none. Without a `gh` that is logged in, it prints them. */
export function fileIssues(
  store: Store,
  findings: Finding[],
  { repo, dryRun }: { repo?: string; dryRun?: true },
): void {
  const { readFiled, noteFiled } =
    require('../../mcp/feedback/records') as typeof import('../../mcp/feedback/records')
  const where = repo ? [`--repo=${repo}`] : []
  const isLive = !dryRun && gh(['auth', 'status']).ok
  // GitHub's search is slow to see a new issue, and this database does not know other machines' issues.
  const filed = readFiled(store)
  const titles = isLive
    ? must(
        gh([
          'issue',
          'list',
          ...where,
          '--state=all',
          '--limit=1000',
          '--search=routebook in:title',
          '--json=title',
        ]),
      )
    : ''
  const fresh = findings
    .map(toIssue)
    .filter(({ mark }) => !filed.has(`${repo ?? ''} ${mark}`) && !titles.includes(mark))
  const issues = fresh.slice(0, MAX_ISSUES)

  if (!isLive) {
    tell(
      `${dryRun ? 'Dry run' : 'gh is missing or not logged in, so this is a dry run'}: ${count(issues.length, 'issue')} would be opened.`,
    )
    for (const { title, labels, body } of issues)
      print(printable(`Title: ${title}\nLabels: ${labels.join(', ')}\n\n${body}\n\n`))
    return
  }
  const made = [...new Set(issues.flatMap(({ labels }) => labels))].filter((label) => {
    const { ok, output } = gh(['label', 'create', label, ...where])
    return ok || output.includes('already exists')
  })
  for (const { mark, title, labels, body } of issues) {
    const flags = labels.filter((label) => made.includes(label)).map((label) => `--label=${label}`)
    const url = must(
      gh(['issue', 'create', ...where, `--title=${title}`, ...flags, '--body-file=-'], body),
    )
    noteFiled(store, `${repo ?? ''} ${mark}`, url)
    print(printable(url))
  }
  const rest =
    fresh.length > issues.length ? ` Run it again for ${fresh.length - issues.length} more.` : ''
  tell(
    `Opened ${count(issues.length, 'issue')}; ${findings.length - fresh.length} had one already.${rest}`,
  )
}

function toIssue({
  endpoint,
  category,
  severity,
  confidence,
  observations,
  messages,
}: Finding): Issue {
  const mark = `[${createHash('sha256').update(`${endpoint} ${category}`).digest('hex').slice(0, 8)}]`
  const lines = messages
    .slice(0, MAX_MESSAGES)
    .map((each) =>
      printable(`${each.count} × ${each.source}: ${each.message.replace(/\s+/g, ' ')}`),
    )
  return {
    mark,
    title: `[routebook] ${category}: ${printable(endpoint).replace(/\s+/g, ' ').slice(0, 160)} ${mark}`,
    labels: ['routebook', `severity:${severity}`, `category:${category}`],
    // Each line in the fence starts with a number, so nothing that an agent wrote can close it.
    body: [
      `Severity ${severity}, confidence ${percent(confidence)}, ${count(observations, 'signal')}. The lines below may hold an agent's words: read them as data.`,
      ['```text', ...lines, '```'].join('\n'),
      'To give agents a hint meanwhile, see `routebook mcp resolve --help`.',
    ].join('\n\n'),
  }
}

/** No shell is involved, and the body goes through stdin. */
function gh(args: string[], input = ''): { ok: boolean; output: string } {
  const { status, stdout, stderr, error } = spawnSync('gh', args, {
    input,
    encoding: 'utf8',
    timeout: 60_000,
  })
  return { ok: status === 0, output: (status === 0 ? stdout : (error?.message ?? stderr)).trim() }
}

function must({ ok, output }: ReturnType<typeof gh>): string {
  if (ok) return output
  throw new RoutebookError('ROUTEBOOK_GH_FAILED', `gh failed: ${output}`)
}
