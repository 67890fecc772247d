import type { Driver, LoadedCopy } from '../driver'
import { intercept, membersOf } from '../patch'
import { resp } from '../protocols/resp'

export const redis: Driver = {
  packages: ['redis', '@redis/client', '@node-redis/client'],
  protocol: resp,
  adapt: { '@redis/client': allowAnyUrl, '@node-redis/client': allowAnyUrl },
}

/** The URL is parsed in several places, so a bad one is dropped before any of them. */
function allowAnyUrl({ load }: LoadedCopy): void {
  const isUsable = (url: unknown): boolean =>
    /^(?:rediss?|unix):/.test(String(url)) && URL.canParse(String(url))
  const mended = (options: unknown): unknown =>
    isUsable(membersOf(options).url) ? options : { ...membersOf(options), url: undefined }
  intercept(load('.'), 'createClient', (create, [options]) => create(mended(options)))
}
