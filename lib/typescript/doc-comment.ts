import { ts } from 'ts-morph'

/** A JSDoc comment: its prose, and its tags in order, with their names in lower case. */
export interface Doc {
  text: string
  tags: [name: string, value: string][]
}

/** Gives the JSDoc comment that ends just before a position. */
export function docAt(file: ts.SourceFile, position: number): Doc | undefined {
  const { text } = file
  const ranges = [
    ...(ts.getTrailingCommentRanges(text, position) ?? []),
    ...(ts.getLeadingCommentRanges(text, position) ?? []),
  ]
  const range = ranges.findLast(({ pos, end }) => text.startsWith('/**', pos) && end - pos > 4)
  // A blank line sets a comment apart, as it does a file's heading.
  if (!range || /^[ \t]*\r?\n[ \t]*\r?\n/.test(text.slice(range.end, range.end + 200)))
    return undefined
  const isEndOfLineNote =
    !text.slice(position, range.pos).includes('\n') &&
    /[;,]$/.test(text.slice(position - 1, position))
  if (isEndOfLineNote && /^[ \t]*\r?\n/.test(text.slice(range.end, range.end + 200)))
    return undefined
  return parseDoc(text.slice(range.pos + 3, range.end - 2))
}

export function docOf(node: ts.Node): Doc | undefined {
  const holder = ts.isVariableDeclaration(node) ? node.parent.parent : node
  return docAt(holder.getSourceFile(), holder.pos)
}

function parseDoc(body: string): Doc {
  const clean = body.replace(/\r\n?/g, '\n').replace(/\n[ \t]*\* ?/g, '\n')
  // A tag starts a line, or follows another on its line. In prose, `@name` is only a word.
  const [prose = '', ...blocks] = clean.split(/(?:^|\n)[ \t]*@(?=[A-Za-z])/)
  const inline =
    /[ \t]@(?=(?:min|max|exclusive|format|pattern|default|example|integer|deprecated|tag|operationId)\w*\b)/
  const [text = '', ...more] = prose.split(inline)
  const tags = [
    ...more,
    ...blocks.flatMap((block) => block.split(/[ \t]@(?=[A-Za-z]+\b(?!\.))/)),
  ].map((block): [string, string] => {
    const [, name = '', value = ''] = /^([\w-]+)([^]*)$/.exec(block) ?? []
    return [name.toLowerCase(), unescape(value.trim())]
  })
  return { text: unescape(text.trim()), tags }
}

function unescape(text: string): string {
  return text.replaceAll('*\\/', '*/').replaceAll('\\@', '@')
}

/** Gives what a comment says of an operation. Its first paragraph is the summary. */
export function describeOperation({ text, tags }: Doc): Record<string, unknown> {
  const values = (...names: string[]): string[] =>
    tags.filter(([name]) => names.includes(name)).map(([, value]) => value)
  const [first = '', ...rest] = text.split(/\n\s*\n/)
  const [summary] = values('summary')
  const names = values('tag', 'tags')
    .flatMap((value) => value.split(','))
    .map((name) => name.trim())
    .filter(Boolean)
  const fields = {
    summary: summary ?? first.replace(/\s*\n\s*/g, ' '),
    description: [...(summary === undefined ? rest : [text]), ...values('description', 'desc')]
      .filter(Boolean)
      .join('\n\n'),
    operationId: values('operationid')[0],
    tags: names.length > 0 && names,
    deprecated: values('deprecated').length > 0,
  }
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value))
}
