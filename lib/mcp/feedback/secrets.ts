import { asObject, type JsonObject } from '../../schema/json'
import { isSecretName } from '../../store/sensitive'
import type { Api } from '../documents/operation-index'

/** A shorter value would be found in text that is no secret. */
const MIN_LENGTH = 6
const MAX_REMEMBERED = 64

/** Knows the credentials that are about, so that the redactor finds them under any name. */
export class Secrets {
  private readonly recent = new Set<string>()

  /** Notes the values that the owner has configured, or that a request has forwarded. */
  remember(values: string[]): void {
    for (const value of values) {
      this.recent.delete(value)
      this.recent.add(value)
    }
    for (const value of this.recent)
      if (this.recent.size > MAX_REMEMBERED) this.recent.delete(value)
  }

  /** Gives those, and what stands under a secret name in some values, or in a text with paths and queries. */
  within(api: Api | undefined, text: string, ...sent: JsonObject[]): string[] {
    const schemes = Object.values(asObject(asObject(api?.document.components).securitySchemes))
    const declared = schemes.map((scheme) => String(asObject(scheme).name).toLowerCase())
    const pairs = [...text.matchAll(/(?<![\w-])([\w-]+)\s*[=:]\s*([^\s&#,;"']+)/g)].map(
      ([, name = '', value]) => [name, value] as const,
    )
    const params = (text.match(/\/[^\s?#]*/g) ?? [])
      .flatMap((path) => api?.at(path) ?? [])
      .map((found) => found.params)
    const named = [
      ...pairs,
      ...[...sent, ...params].flatMap((each) => Object.entries(each)),
    ].filter(([name]) => isSecretName(name) || declared.includes(name.toLowerCase()))
    const forms = [...this.recent, ...named.map(([, value]) => String(value))].flatMap((value) => [
      value,
      encodeURIComponent(Buffer.from(value).toString()),
      ...value.split(/;\s*/).map((part) => part.replace(/^[\w-]+[ =](?=[^=])/, '')),
    ])
    return [...new Set(forms)]
      .filter((value) => value.length >= MIN_LENGTH)
      .sort((a, b) => b.length - a.length)
  }
}
