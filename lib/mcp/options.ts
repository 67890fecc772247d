import type {
  CommonMcpOptions,
  DiscoverOptions,
  McpApiOptions,
  McpOptions,
  StartOptions,
  Translation,
} from '../../types/mcp'
import { describeValue } from '../errors'
import { isObject } from '../schema/json'
import {
  FLAG,
  group,
  oneOf,
  PORT,
  problemWith,
  SHARE,
  TEXT,
  TEXTS,
  WHOLE,
  type Rule,
  type Rules,
} from '../settings'
import { Problem } from './problem'

const MODE = oneOf('simulate', 'live')
const FUNCTION: Rule = ['a function', (value) => typeof value === 'function']
const ENDPOINT: Rule = [
  "a method and a path, such as 'POST /orders'",
  (value) => /^[a-z]+ +\/\S*$/i.test(String(value)),
]

export const BASE_URL: Rule = [
  'an http or https URL with no credentials and no query',
  (value) =>
    typeof value === 'string' &&
    /^https?:\/\/[^@?#{}/]+(?:\/[^?#{}]*)?$/i.test(value) &&
    URL.canParse(value),
]

const COMMON: Record<keyof CommonMcpOptions, Rule> = {
  db: ['a path or false', (value) => value === false || TEXT[1](value)],
  safeMode: group({
    mutativeEndpoints: MODE,
    endpoints: [
      "an object such as { 'POST /orders': 'live' }",
      (value) =>
        isObject(value) &&
        Object.entries(value).every(([key, mode]) => ENDPOINT[1](key) && MODE[1](mode)),
    ],
  }),
  retention: group({ days: WHOLE }),
  sampleRate: SHARE,
  timeout: WHOLE,
  maxResponseBytes: WHOLE,
  allowedOrigins: TEXTS,
}

export const FOR_APPS: Record<keyof McpOptions, Rule> = { ...COMMON, forwardHeaders: TEXTS }

export const FOR_APIS: Record<keyof McpApiOptions, Rule> = {
  ...COMMON,
  hotReload: FLAG,
  mode: oneOf('owner', 'proxy'),
  upstream: BASE_URL,
}

export const FOR_START: Record<keyof StartOptions, Rule> = {
  transport: oneOf('stdio', 'http'),
  port: PORT,
  host: TEXT,
}

export const FOR_TRANSLATIONS: Record<keyof Translation, Rule> = {
  version: TEXT,
  endpoint: ENDPOINT,
  request: FUNCTION,
  response: FUNCTION,
}

export const FOR_DISCOVERY: Record<keyof DiscoverOptions, Rule> = {
  baseUrl: BASE_URL,
  outputPath: TEXT,
  allowPrivate: [
    'true, false or an array of addresses',
    (value) => FLAG[1](value) || TEXTS[1](value),
  ],
  resolve: FUNCTION,
}

export function checkOptions(
  given: unknown,
  rules: Rules,
  taker: string,
  required: string[] = [],
): void {
  if (!isObject(given))
    throw new Problem(
      'BMCP010',
      `The options of ${taker} are ${describeValue(given)}.`,
      'Pass an object.',
    )
  for (const name of [...required, ...Object.keys(given)]) {
    const isMissing = required.includes(name) && given[name] === undefined
    if (isMissing)
      throw new Problem(
        'BMCP010',
        `${taker} needs the option "${name}".`,
        `Give ${rules[name]?.[0] ?? 'it'}.`,
      )
    const found = problemWith(name, given[name], rules, taker)
    if (found)
      throw new Problem(
        found.isUnknown ? 'BMCP011' : 'BMCP010',
        found.message,
        'Change the options.',
      )
  }
}
