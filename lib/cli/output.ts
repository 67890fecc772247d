import { styleText } from 'node:util'

type Style = Parameters<typeof styleText>[0]

/** Colours text for a terminal, unless `NO_COLOR` is set. */
export function paint(
  style: Style,
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  const isColoured = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb'
  return isColoured ? styleText(style, text, { validateStream: false }) : text
}

/** Makes others' text safe to print: a control character could rewrite the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]|[\u202a-\u202e\u2066-\u2069]/gu, (char) => {
    return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`
  })
}

/** Writes a line of the result. */
export function print(text: string): void {
  process.stdout.write(text.endsWith('\n') ? text : `${text}\n`)
}

/** Writes a line that is not part of the result. */
export function tell(text: string): void {
  process.stderr.write(`${printable(text)}\n`)
}

/** Shows at a terminal what is taking time. Gives the function that takes it away again. */
export function showProgress(text: string): () => void {
  if (!process.stderr.isTTY) return () => undefined
  const started = Date.now()
  const timer = setInterval(() => {
    const line = `${text} (${Math.round((Date.now() - started) / 1000)} s)`
    process.stderr.write(`\x1b[K${paint('dim', printable(line), process.stderr)}\r`)
  }, 500)
  return () => {
    clearInterval(timer)
    process.stderr.write('\x1b[K')
  }
}

/** Lines up rows under a heading. */
export function toTable(heading: string[], rows: string[][]): string {
  const cells = [heading, ...rows].map((row) =>
    row.map((cell) => printable(cell).replaceAll('\n', ' ')),
  )
  const widths = heading.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  )
  const lines = cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  )
  return lines.map((line, index) => (index === 0 ? paint('bold', line) : line)).join('\n')
}

/** `1 route`, `2 routes`. */
export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`
}

/** Writes JSON that is safe at a terminal too: JSON leaves some control characters as they are. */
export function toJson(value: unknown): string {
  return printable(JSON.stringify(value, null, 2))
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`
}

/** Writes a moment in UTC, to the second. */
export function toTime(milliseconds: number): string {
  return new Date(milliseconds).toISOString().replace(/\.\d+/, '')
}

/** Keeps others' text from being read as Markdown, HTML or a mention. */
export function toMarkdownText(text: string): string {
  return text.replace(/[\\`*_[\]<>|&#!~]/g, '\\$&').replaceAll('@', '@\u200b')
}
