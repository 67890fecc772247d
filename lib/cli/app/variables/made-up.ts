import { existsSync } from 'node:fs'

/** Is in each made-up text, so that one which reaches a route's path can be told. */
export const MARK = 'routebook-made-up'

/** Credentials and addresses. A switch or a prefix is never made up: it would change the routes. */
const SETTING =
  /(?:^|_)(?:SECRET|KEY|APIKEY|TOKEN|PASS(?:WORD)?|PWD|USER(?:NAME)?|ID|SID|URL|URI|DSN|HOST|PORT|DOMAIN|EMAIL|REGION|BUCKET|DATABASE|DB|AUDIENCE|ISSUER)(?:_|$)/i
const SWITCH = /(?:^|_)(?:ENABLED?|DISABLED?|USE|SKIP|PREFIX|PROXY|SUPPRESS|DEBUG)(?:_|$)/i
const SCHEMES: [RegExp, string][] = [
  [/mongo/i, 'mongodb'],
  [/redis/i, 'redis'],
  [/mysql|maria/i, 'mysql'],
  [/amqp|rabbit/i, 'amqp'],
  [/postgres|pg|database|db/i, 'postgres'],
]

/** What a failed start shows of the variables that it lacked. */
export interface Lack {
  /** The failure's message and the app's output. */
  text: string
  /** The unset names that the app's own code read, or that its example leaves empty. */
  own: string[]
  /** The unset names that a package read. */
  packaged: string[]
  /** The text of the app's file in which it failed. */
  source: string
}

/** Adds values for what an app could not start without. Gives undefined if it sees nothing new. */
export function makeUp(
  { text, own, packaged, source }: Lack,
  made: Record<string, string>,
): Record<string, string> | undefined {
  const words = new Set(text.match(/\b[A-Z][A-Z\d_]{2,}\b/g))
  const isSetting = (name: string): boolean => SETTING.test(name) && !SWITCH.test(name)
  const names = [
    ...[...own, ...packaged.filter((name) => !SWITCH.test(name))].filter((name) => words.has(name)),
    ...own.filter(isSetting),
    // A validator may work on a copy of the environment, where no read is seen.
    ...[...words].filter((name) => {
      const isKey = new RegExp(`['".]${name}\\b|\\b${name}\\s*:`).test(source)
      const signs = [isSetting(name), /^(?!ERR_)\w+_/.test(name), isKey]
      return signs.filter(Boolean).length > 1
    }),
  ].filter((name) => !(name in made) && process.env[name] === undefined)
  const more = Object.fromEntries(names.map((name) => [name, valueFor(name)]))

  // The `config` package takes its values from files, or from this one variable.
  const property = /Configuration property "([\w.]+)" is not defined/.exec(text)?.[1]
  if (property) more.NODE_CONFIG = withProperty(made.NODE_CONFIG, property)
  const isNew = Object.keys(more).some((name) => more[name] !== made[name])
  return isNew ? { ...made, ...more } : undefined
}

function valueFor(name: string): string {
  if (name === 'NODE_ENV') return 'development'
  if (/(?:dialect|db_(?:driver|type|client))$/i.test(name)) return installedDialect()
  if (/port$|expir|ttl|timeout|limit|max|rounds/i.test(name)) return '3000'
  if (/host$/i.test(name)) return '127.0.0.1'
  if (/e?mail(?:_from)?$/i.test(name)) return `${MARK}@example.com`
  const scheme = SCHEMES.find(([pattern]) => pattern.test(name))?.[1] ?? 'http'
  if (/(?:ur[il]|dsn|connection(?:_?string)?)$/i.test(name)) return `${scheme}://127.0.0.1/${MARK}`
  // Keys are often held to a length of 32.
  return MARK.padEnd(32, '0')
}

/** An ORM loads the driver that its dialect names. */
function installedDialect(): string {
  return ['mysql2', 'mysql'].some((name) => existsSync(`node_modules/${name}`))
    ? 'mysql'
    : 'postgres'
}

function withProperty(json: string | undefined, path: string): string {
  const config = JSON.parse(json ?? '{}') as Record<string, unknown>
  const keys = path.split('.').filter((key) => key !== '__proto__')
  let holder = config
  for (const key of keys.slice(0, -1)) {
    if (typeof holder[key] !== 'object') holder[key] = {}
    holder = holder[key] as Record<string, unknown>
  }
  holder[keys.at(-1) ?? ''] = valueFor(path)
  return JSON.stringify(config)
}
