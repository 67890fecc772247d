import { lazy } from '../lazy'

const yaml = lazy(() => require('yaml') as typeof import('yaml'))

/** Writes YAML that YAML 1.1 readers too take as meant: `on`, `no` and dates stay text. */
export function toYaml(document: unknown): string {
  return yaml().stringify(document, { aliasDuplicateObjects: false, compat: 'yaml-1.1' })
}

/** Writes a document as the name of its file asks: YAML for `.yaml` and `.yml`, else JSON. */
export function toText(document: unknown, file = ''): string {
  return /\.ya?ml$/i.test(file) ? toYaml(document) : `${JSON.stringify(document, null, 2)}\n`
}
