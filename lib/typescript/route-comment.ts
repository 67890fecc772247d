// People describe routes in more ways than JSDoc knows: runs of `//` lines, `@desc`, `@route`, apidoc.
import { ts } from 'ts-morph'
import { docAt, type Doc } from './doc-comment'

const SYNONYMS: Partial<Record<string, string>> = {
  des: 'description',
  desc: 'description',
  descr: 'description',
  apidescription: 'description',
  apigroup: 'tag',
  apiname: 'operationid',
  apideprecated: 'deprecated',
  routes: 'route',
  endpoint: 'route',
}
/** The tags that show a plain comment to be about a route, and meant for readers. */
const TELLING = ['description', 'summary', 'route', 'access', 'title']
const PUBLISHED = ['description', 'summary', 'tag', 'tags', 'operationid', 'deprecated']

const TAG = /^\s*@(?: (?=desc|route|access))?([a-z][\w-]*)(?:\s*(?::|[-=–—]+>?(?=\s)))?(.*)$/i
const TAG_IN_LINE =
  /[ \t](?=@(?:desc|description|summary|route|access|method|param|returns?|tags?|operationId|deprecated)(?:[\s:]|$))/i
const VERB = '(?:GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS|ALL)'
/** `GET /users`, `[POST] api/users` or `GET: http://localhost/users`, and what parts it from any words. */
const ADDRESS = new RegExp(
  String.raw`^(?:(?:route|endpoint):\s*)?[[{\x60]?${VERB}(?:\s*[|/,]\s*${VERB})*[\]}]?(?:\s*(?::|[-=]>?))?\s+(?:/|[\w{}.:-]+/)\S*?(?:[\x60.]?\s*$|\x60?:\s+|\s+[-–—:|=]+>?\s+|(?<space>\s+))`,
  'i',
)
const RULE = /^\s*([-=*_#~/+])\1{2,}\s*$/
const FOR_DEVELOPERS = /^\s*(?:TODO|FIXME|XXX|HACK|eslint|prettier-|istanbul |c8 |#(?:end)?region)/
const CODE =
  /^\s*(?:[\w$]*\.(?:get|post|put|patch|delete|all|use|route)\(|(?:module\.)?exports\b.*=|(?:export|const|let|var)\s.*=|(?:export\s+)?(?:async\s+)?function\b.*\(|[})\]]+[;,]?\s*$)/
const BLANK_LINE = /\n[ \t]*\r?\n/

interface Comment {
  lines: string[]
  isJsDoc: boolean
  isRun: boolean
  pos: number
  end: number
}

/** Gives what the comments that end just before a position say of a route, if they say anything. */
export function routeDocAt(file: ts.SourceFile, position: number): Doc | undefined {
  const comments = commentsAt(file.text, position)
  const nearestJsDoc = comments.findLast(
    ({ isJsDoc, lines }) => isJsDoc && !/^\s*@(?:swagger|openapi)\b/.test(lines.join(' ')),
  )
  let isApart = false
  for (const comment of comments.toReversed()) {
    const after = /^\s*/.exec(file.text.slice(comment.end, comment.end + 200))?.[0] ?? ''
    isApart ||= BLANK_LINE.test(after)
    // What stands above a route that has been commented out is about that one.
    const lastTag = comment.lines.findLastIndex((line) => TAG.test(line))
    if (!comment.isJsDoc && comment.lines.slice(lastTag + 1).some((line) => CODE.test(line)))
      return undefined
    const doc = parse(comment)
    const has = (...names: string[]): boolean => doc.tags.some(([name]) => names.includes(name))
    // A file's heading has a description too, but no address.
    const counts = isApart
      ? has('route', 'access', 'title') || (comment.isRun && comment.pos > 0 && has(...TELLING))
      : has(...TELLING) || (comment === nearestJsDoc && !!docAt(file, position))
    const said = counts ? tidy(doc, comment) : undefined
    if (said && (said.text || said.tags.length > 0)) return said
    if (counts && has('route')) return undefined
  }
  return undefined
}

export function routeDocOf(node: ts.Node): Doc | undefined {
  const holder = ts.isVariableDeclaration(node) ? node.parent.parent : node
  return routeDocAt(holder.getSourceFile(), holder.pos)
}

/** Lists the comments before a position, with each run of `//` lines as one. */
function commentsAt(text: string, position: number): Comment[] {
  const beside = position > 0 ? (ts.getTrailingCommentRanges(text, position) ?? []) : []
  const ranges = [
    ...beside.filter(({ pos }) => text.startsWith('/**', pos)),
    ...(ts.getLeadingCommentRanges(text, position) ?? []),
  ]
  const comments: Comment[] = []
  for (const { pos, end, kind } of ranges) {
    const written = text.slice(pos, end)
    const last = comments.at(-1)
    if (kind === ts.SyntaxKind.MultiLineCommentTrivia) {
      const body = written.replace(/^\/\*+|\*+\/$/g, '')
      const lines = body.split(/\r\n?|\n/).map((line) => line.replace(/^[ \t]*\* ?/, ''))
      comments.push({ lines, isJsDoc: /^\/\*\*(?!\/)/.test(written), isRun: false, pos, end })
      continue
    }
    const line = written.replace(/^\/+[*!]?/, '')
    if (last?.isRun && !BLANK_LINE.test(text.slice(last.end, pos))) {
      last.lines.push(line)
      last.end = end
    } else comments.push({ lines: [line], isJsDoc: false, isRun: true, pos, end })
  }
  return comments
}

function parse({ lines, isJsDoc }: Comment): Doc {
  const prose: string[] = []
  const tags: [name: string, lines: string[]][] = []
  let open: string[] | undefined = prose
  let indent = -1
  for (const whole of lines) {
    const isYaml = /^(?:swagger|openapi)$/.test(tags.at(-1)?.[0] ?? '') && !TAG.test(whole)
    if (isYaml || (RULE.test(whole) && !(isJsDoc && open?.some(Boolean)))) continue
    for (const line of whole.split(TAG_IN_LINE)) {
      const [, given, value = ''] = TAG.exec(line) ?? []
      if (given) {
        const name = given.toLowerCase()
        tags.push([SYNONYMS[name] ?? name, (open = [value])])
        indent = whole.search(/\S/)
      } else if (isJsDoc) open?.push(line)
      // Below a tag, only an indented line goes on with it. Any other is a note of its own.
      else if (FOR_DEVELOPERS.test(line) || CODE.test(line) || line.search(/\S/) <= indent)
        open = undefined
      else open?.push(line.trim())
    }
  }
  return {
    text: unescape(prose.join('\n')),
    tags: tags.map(([name, value]) => {
      const text = unescape(value.join('\n'))
      const [, title] = (name === 'api' && /^\{\w+\}\s+\S+[ \t]*(.*)/.exec(text)) || []
      return title === undefined ? [name, text] : ['title', title]
    }),
  }
}

function unescape(text: string): string {
  return text.trim().replaceAll('*\\/', '*/').replaceAll('\\@', '@')
}

/** Leaves only what is published, with the summary first in the prose and no address in it. */
function tidy({ text, tags }: Doc, { isJsDoc }: Comment): Doc {
  const values = (wanted: string): string[] =>
    tags.flatMap(([name, value]) => (name === wanted && withoutAddress(value)) || [])
  const descriptions = values('description')
  // Beside a description, the other lines of a plain comment are notes for developers.
  const prose = isJsDoc || descriptions.length === 0 ? withoutAddress(text) : ''
  const [summary] = [...values('summary'), ...values('title')]
  const afterRoute = tags.flatMap(
    ([name, value]) => (name === 'route' && /\s[-–—]\s+(.+)/.exec(value)?.[1]) || [],
  )
  const paragraphs = [prose, ...descriptions].filter(Boolean)
  const others = tags.filter(
    ([name]) => PUBLISHED.includes(name) && name !== 'description' && name !== 'summary',
  )
  return {
    text: (paragraphs.length > 0 || summary ? paragraphs : afterRoute).join('\n\n'),
    tags: summary ? [['summary', summary.replace(/\s*\n\s*/g, ' ')], ...others] : others,
  }
}

/** Takes out a line that only gives the method and the path, and those at the start of the first. */
function withoutAddress(text: string): string {
  let isFenced = false
  const lines = text.split('\n').flatMap((line, index, all) => {
    if (line.trim().startsWith('```')) isFenced = !isFenced
    const isInHead = !all.slice(0, index).includes('')
    const found = isFenced || !isInHead ? null : ADDRESS.exec(line.trim())
    if (!found) return [line]
    const rest = line.trim().slice(found[0].length)
    // "Get and/or make a cart" and "GET /users lists them" are sentences.
    const isAddress = /^\W*[A-Z]{3}|\s\/|\sapi\//.test(found[0])
    if (!isAddress || (found.groups?.space && /^\p{Ll}/u.test(rest))) return [line]
    return rest ? [rest] : []
  })
  return lines.join('\n').trim()
}
