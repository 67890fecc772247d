// An app's security headers are written for its own pages. These are fitted to the UI's, in that one response.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { asObject, type JsonObject } from '../../schema/json'
import { serverUrlsOf } from '../../schema/servers'
import { serverHoldersIn } from '../server-holders'
import type { Ui } from './ui'

const POLICIES = ['Content-Security-Policy', 'Content-Security-Policy-Report-Only']
const OPENER = 'Cross-Origin-Opener-Policy'

/** What a browser goes by where a policy lacks a directive, ahead of `default-src`. */
const FALLBACKS: Record<string, string[]> = { 'worker-src': ['child-src', 'script-src'] }
/** Every UI draws icons from `data:`, and shows a response that is a picture from `blob:`. */
const COMMON = {
  'script-src': ["'self'"],
  'style-src': ["'self'"],
  'img-src': ["'self'", 'data:', 'blob:'],
  'connect-src': ["'self'"],
}

export function hasPolicy(res: ServerResponse): boolean {
  return POLICIES.some((name) => res.hasHeader(name))
}

/** Adds to the app's Content-Security-Policy what the UI needs to show and to call `document`. */
export function fitPolicy(
  req: IncomingMessage,
  res: ServerResponse,
  ui: Ui,
  document: JsonObject,
): void {
  const needs = [COMMON, ui.needs, { 'connect-src': originsCalledBy(document) }]
  for (const name of POLICIES.filter((each) => res.hasHeader(each))) {
    const policies = String(res.getHeader(name)).split(',')
    const fitted = policies.map((policy) => {
      const directives = parsePolicy(policy)
      // It would have the browser ask for the page's scripts at an https address that is not there.
      if (!isHttps(req)) directives.delete('upgrade-insecure-requests')
      for (const [directive, sources] of needs.flatMap((each) => Object.entries(each)))
        allow(directives, directive, sources)
      return [...directives].map(([key, sources]) => [key, ...sources].join(' ')).join(';')
    })
    res.setHeader(name, fitted.join(', '))
  }
}

/** Lets the page hear from the window in which a user signs in with OAuth. */
export function fitOpener(req: IncomingMessage, res: ServerResponse, isPopup: boolean): void {
  // Over plain HTTP a browser ignores both headers, and says so in its console.
  if (!isHttps(req)) res.removeHeader('Origin-Agent-Cluster')
  if (isPopup || !isHttps(req)) res.removeHeader(OPENER)
  else if (res.getHeader(OPENER) === 'same-origin')
    res.setHeader(OPENER, 'same-origin-allow-popups')
}

/** A client that lies about this spoils only its own page, so any proxy is believed. */
function isHttps({ socket, headers }: IncomingMessage): boolean {
  return 'encrypted' in socket || /^https\b/i.test(String(headers['x-forwarded-proto']))
}

function parsePolicy(policy: string): Map<string, string[]> {
  const directives = new Map<string, string[]>()
  for (const text of policy.split(';')) {
    const [name, ...sources] = text.trim().split(/\s+/)
    if (name && !directives.has(name.toLowerCase())) directives.set(name.toLowerCase(), sources)
  }
  return directives
}

function allow(directives: Map<string, string[]>, directive: string, needed: string[]): void {
  for (const name of [directive, `${directive}-elem`, `${directive}-attr`]) {
    if (name === 'script-src-attr') continue
    const standIns = name === directive ? [...(FALLBACKS[name] ?? []), 'default-src'] : []
    const sources = [name, ...standIns].map((each) => directives.get(each)).find(Boolean)
    if (!sources) continue
    // Each of these has a browser ignore sources that stand beside it.
    const cancels = needed.includes("'unsafe-inline'")
      ? /^'(?:none'|nonce-|sha\d+-)/i
      : /^'(?:none|strict-dynamic)'/i
    directives.set(name, [
      ...new Set([...sources.filter((each) => !cancels.test(each)), ...needed]),
    ])
  }
}

/** Gives the origins of a document's servers, and of those that hand out its tokens. */
function originsCalledBy(document: JsonObject): string[] {
  const schemes = Object.values(asObject(asObject(document.components).securitySchemes))
  const urls = [
    ...serverHoldersIn(document).flatMap(serverUrlsOf),
    ...schemes.map(asObject).flatMap(({ flows, openIdConnectUrl }) => [
      openIdConnectUrl,
      ...Object.values(asObject(flows))
        .map(asObject)
        .flatMap(({ tokenUrl, refreshUrl }) => [tokenUrl, refreshUrl]),
    ]),
  ]
  return urls
    .map((url) => (typeof url === 'string' && URL.canParse(url) ? new URL(url).origin : ''))
    .filter((origin) => /^https?:\/\/[\w.-]+(?::\d+)?$/.test(origin))
}
