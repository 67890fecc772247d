/** Keeps only a URL's database: SRV records, logins, TLS and replica sets all need a real server. */
export function offlineMongoUrl(url: unknown): string {
  const database = typeof url === 'string' && /^mongodb[^/]*\/\/[^/]*\/([\w-]+)/.exec(url)?.[1]
  return `mongodb://localhost:27017/${database || 'test'}`
}
