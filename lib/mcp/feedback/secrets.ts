import { Recent } from '../execute/recent'
import { secretsIn } from '../../store/redact'
import { toNames } from '../../store/secret-names'
import type { Api } from '../documents/operation-index'
import { markedNames } from './marked-secrets'

/** Knows the credentials that are about, so that the redactor finds them under any name. */
export class Secrets {
  /** What the owner has configured, or a request has forwarded. */
  readonly configured = new Recent()
  /** What the latest calls held, which an agent may quote in a report. */
  readonly seen = new Recent()

  remember(values: string[]): void {
    this.configured.add(values)
  }

  /** Gives those, and what stands in a secret place in a text with paths and queries. */
  within(api: Api | undefined, text: string): string[] {
    const params = (text.match(/\/[^\s?#]*/g) ?? [])
      .flatMap((path) => api?.at(path) ?? [])
      .map((found) => found.params)
    const names = toNames(api ? markedNames(api.document) : [])
    return [...this.configured.all, ...this.seen.all, ...secretsIn([text, params], names)]
  }
}
