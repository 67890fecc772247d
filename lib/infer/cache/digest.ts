import { createHash } from 'node:crypto'

/** Gives 128 bits of SHA-256, in characters that any file's name may have. */
export function digestOf(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 32)
}
