import { lookup } from 'node:dns/promises'
import { isIP, type LookupFunction } from 'node:net'
import ipaddr from 'ipaddr.js'
import type { DiscoverOptions } from '../../../types/mcp'
import { Problem } from '../problem'

/** Keeps requests from private addresses. The address that is judged is the one that is connected to. */
export class AddressGuard {
  private readonly allowed: [ipaddr.IPv4 | ipaddr.IPv6, number][]

  constructor(private readonly options: DiscoverOptions) {
    this.allowed = (Array.isArray(options.allowPrivate) ? options.allowPrivate : []).map((text) => {
      const range = text.includes('/') ? text : `${text}/${text.includes(':') ? 128 : 32}`
      if (ipaddr.isValidCIDR(range)) return ipaddr.parseCIDR(range)
      throw new Problem(
        'BMCP010',
        `${JSON.stringify(text)} in allowPrivate is not an address.`,
        'Give one such as 10.1.2.3, or a range such as 10.1.0.0/16.',
      )
    })
  }

  /** Node asks `lookup` only for names, so an address in the URL is judged here. */
  check(url: URL): void {
    const host = url.hostname.replace(/^\[|\]$/g, '')
    if (isIP(host)) this.judge(host, host)
  }

  readonly lookup: LookupFunction = (hostname, { all }, done) => {
    this.addressesOf(hostname).then(
      (found) => (all ? done(null, found) : done(null, found[0]?.address ?? '', found[0]?.family)),
      (error: unknown) => done(error as Error, ''),
    )
  }

  private async addressesOf(hostname: string): Promise<{ address: string; family: number }[]> {
    const addresses =
      (await this.options.resolve?.(hostname)) ??
      (await lookup(hostname, { all: true })).map(({ address }) => address)
    if (addresses.length === 0) throw new Error(`${hostname} has no address`)
    for (const address of addresses) this.judge(hostname, address)
    return addresses.map((address) => ({ address, family: isIP(address) }))
  }

  private judge(host: string, text: string): void {
    const address = ipaddr.process(text)
    const isListed = this.allowed.some(
      (range) => range[0].kind() === address.kind() && address.match(range),
    )
    // Of IPv6, only 2000::/3 is given out for the Internet.
    const isPublic =
      address.range() === 'unicast' &&
      (address.kind() === 'ipv4' || address.match(ipaddr.parseCIDR('2000::/3')))
    if (isPublic || isListed || this.options.allowPrivate === true) return
    throw new Problem(
      'BMCP018',
      `${host === text ? host : `${host}, at ${text},`} is not a public address.`,
      'If it is yours, pass --allow-private, or the option allowPrivate.',
    )
  }
}
