import type { Drafted } from '../schemas/draft'
import { adding } from '../schemas/steps'

const FORMATS: Partial<Record<string, string>> = {
  email: 'email',
  url: 'uri',
  uuid: 'uuid',
  guid: 'uuid',
  datetime: 'date-time',
  date: 'date',
  duration: 'duration',
  ipv4: 'ipv4',
  ipv6: 'ipv6',
  hostname: 'hostname',
}

/** Gives undefined for a format that JSON Schema lacks. A local time has no offset, which `date-time` needs. */
export function formatted(inner: Drafted, name: unknown, isLocal: unknown): Drafted | undefined {
  const format = isLocal ? undefined : FORMATS[String(name)]
  return format === undefined ? undefined : adding(inner, { format })
}
