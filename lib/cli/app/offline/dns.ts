import dns, { type LookupAddress } from 'node:dns'
import { isIP } from 'node:net'
import { intercept, isMethod, membersOf } from './patch'
import { refusal } from './refusal'

const QUERY = /^(?:resolve|reverse$|lookupService$)/

/** Refuses DNS queries. A look-up gives loopback, since `listen()` and clusters start with one. */
export function answerLookups(): void {
  for (const owner of [dns, dns.Resolver.prototype]) {
    for (const name of queriesOf(owner))
      intercept(owner, name, (_, args) => callBack(args, refusal(String(args[0]), name)))
  }
  for (const owner of [dns.promises, dns.promises.Resolver.prototype]) {
    for (const name of queriesOf(owner))
      intercept(owner, name, (_, [host]) => Promise.reject(refusal(String(host), name)))
  }
  intercept(dns, 'lookup', (_, args) => {
    const found = addressOf(args)
    if (membersOf(args[1]).all) callBack(args, null, [found])
    else callBack(args, null, found.address, found.family)
  })
  intercept(dns.promises, 'lookup', (_, args) =>
    Promise.resolve(membersOf(args[1]).all ? [addressOf(args)] : addressOf(args)),
  )
}

function queriesOf(owner: object): string[] {
  return Object.getOwnPropertyNames(owner).filter((name) => QUERY.test(name))
}

function callBack(args: unknown[], ...results: unknown[]): void {
  const callback = args.at(-1)
  if (isMethod(callback)) setImmediate(callback, ...results)
}

function addressOf([host, options]: unknown[]): LookupAddress {
  const wantsV6 = (membersOf(options).family ?? options) === 6
  const loopback = wantsV6 ? '::1' : '127.0.0.1'
  const address = typeof host === 'string' && isIP(host) ? host : loopback
  return { address, family: isIP(address) }
}
