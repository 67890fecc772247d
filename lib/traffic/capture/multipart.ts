export const MULTIPART = 'multipart/form-data'

/** Stands for a file's content, which is never held. */
export const FILE = new Uint8Array()
export type Part = [name: string, value: string | Uint8Array]

const MAX_PARTS = 1000
const MAX_HEAD = 16 * 1024
/** So much of a text tells its type and its format. */
const MAX_TEXT = 2100

/** Reads the fields of a multipart form as it passes, in bounded memory whatever its files weigh. */
export class PartReader {
  private readonly found: Part[] = []
  private readonly delimiter: Buffer
  /** What may be the start of a delimiter. The first one has no line break of its own. */
  private rest = Buffer.from('\r\n')
  /** The start of the current part, from the end of its delimiter. Undefined before the first. */
  private start: Buffer | undefined
  /** The bytes that have passed. */
  size = 0

  constructor(contentType: string) {
    const [, quoted, bare] = /;\s*boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(contentType) ?? []
    this.delimiter = Buffer.from(`\r\n--${quoted ?? bare ?? ''}`)
  }

  add(chunk: unknown, encoding?: unknown): void {
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) return
    this.size += chunk.length
    if (this.isWhole || this.found.length > MAX_PARTS) return
    const isNamed = typeof encoding === 'string' && Buffer.isEncoding(encoding)
    let bytes = Buffer.concat([
      this.rest,
      typeof chunk === 'string' ? Buffer.from(chunk, isNamed ? encoding : 'utf8') : chunk,
    ])
    for (let at; this.found.length <= MAX_PARTS && (at = bytes.indexOf(this.delimiter)) >= 0;) {
      this.keep(bytes.subarray(0, at))
      if (this.start?.toString('latin1', 0, 2) === '--') return
      if (this.start) this.found.push(toPart(this.start.toString()))
      this.start = Buffer.alloc(0)
      bytes = bytes.subarray(at + this.delimiter.length)
    }
    const safe = Math.max(bytes.length - this.delimiter.length + 1, 0)
    this.keep(bytes.subarray(0, safe))
    this.rest = Buffer.from(bytes.subarray(safe))
  }

  /** Undefined if the form did not reach its end, since its fields would seem to be missing. */
  get parts(): Part[] | undefined {
    return this.isWhole ? this.found.filter(([name]) => name !== '') : undefined
  }

  private get isWhole(): boolean {
    if (!this.start) return false
    return Buffer.concat([this.start.subarray(0, 2), this.rest], 2).toString() === '--'
  }

  private keep(bytes: Buffer): void {
    const room = MAX_HEAD + MAX_TEXT - (this.start?.length ?? Infinity)
    if (this.start && room > 0) this.start = Buffer.concat([this.start, bytes.subarray(0, room)])
  }
}

function toPart(text: string): Part {
  const end = text.indexOf('\r\n\r\n')
  const head = end < 0 ? text : text.slice(0, end)
  const disposition = /^content-disposition:(.*)$/im.exec(head)?.[1] ?? ''
  const parameters = new Map(
    [...disposition.matchAll(/;\s*([\w*]+)=(?:"([^"]*)"|([^;\s]*))/g)].map(
      ([, name = '', quoted, bare]) => [name.toLowerCase(), quoted ?? bare],
    ),
  )
  const isFile =
    parameters.has('filename') ||
    parameters.has('filename*') ||
    /^content-type:\s*application\/octet-stream/im.test(head)
  const value = end < 0 ? '' : text.slice(end + 4, end + 4 + MAX_TEXT)
  return [parameters.get('name') ?? '', isFile ? FILE : value]
}
