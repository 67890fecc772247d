// https://redis.io/docs/latest/develop/reference/protocol-spec/
import type { Protocol } from '../driver'
import { loadScript, resultOfScript } from './redis-scripts'

type Value = string | number | Value[]

const INFO = 'redis_version:7.4.0\r\nrole:master\r\nloading:0\r\nmaxmemory_policy:noeviction\r\n'
const NODE = ['127.0.0.1', 6379, 'offline']
/** By command, or by command and subcommand. */
const VALUES: Record<string, Value> = {
  info: INFO,
  time: ['0', '0'],
  'cluster info': 'cluster_state:ok\r\n',
  'cluster slots': [[0, 16383, NODE]],
  'sentinel get-master-addr-by-name': ['127.0.0.1', '6379'],
  'sentinel sentinels': [],
  'client list': '',
}
/** A reply to one of these would only make its caller ask again. */
const BLOCKING = /^(?:b[lr]pop|brpoplpush|blmove|b[lz]mpop|bzpop(?:min|max))$/
const NOTHING =
  /^(?:h?get(?:del|ex|set)?|[lrs]pop|rpoplpush|lmove|lindex|z(?:score|rank)|fcall|xread(?:group)?|json\.get)$/
const ZERO =
  /^(?:del|unlink|h?exists|p?expire(?:at)?|persist|p?ttl|h?(?:in|de)cr(?:by)?|[hm]?setnx|h(?:set|del)|[lr]push|[lsz]rem\w*|[sz](?:add|card)|[hlx]len|sismember|zcount|s?publish|dbsize|xack|xtrim)$/
const LIST = /^(?:h?keys|hvals|smembers|[lxz](?:rev)?range\w*|zpop(?:min|max)|command)$/

/** A Redis server that lets anyone in, holds nothing and keeps nothing. */
export const resp: Protocol = ({ send, hangUp }) => {
  let isResp3 = false
  let isBlocked = false
  let transaction: string[] | undefined
  const channels = new Set<string>()

  const nil = (): string => (isResp3 ? '_\r\n' : '$-1\r\n')
  const map = (pairs: Value[]): string =>
    isResp3 ? `%${pairs.length / 2}\r\n${pairs.map(encode).join('')}` : encode(pairs)
  const confirm = (name: string, given: string[]): string => {
    const isLeaving = name.includes('unsub')
    const named = given.length > 0 ? given : [...channels]
    const replies = (named.length > 0 ? named : ['']).map((channel) => {
      if (isLeaving) channels.delete(channel)
      else channels.add(channel)
      return (isResp3 ? '>' : '*') + encode([name, channel, channels.size]).slice(1)
    })
    return replies.join('')
  }
  const answer = (name: string, args: string[]): string => {
    const value = VALUES[`${name} ${args[0]?.toLowerCase() ?? ''}`] ?? VALUES[name]
    if (value !== undefined) return encode(value)
    if (name === 'hello') {
      isResp3 = args[0] === '3'
      return map(['server', 'redis', 'version', '7.4.0', 'proto', isResp3 ? 3 : 2])
    }
    if (name === 'script' && /^load$/i.test(args[0] ?? '')) return encode(loadScript(args[1] ?? ''))
    if (name === 'eval' || name === 'evalsha') {
      const [script = ''] = args
      const result = resultOfScript(name === 'eval' ? loadScript(script) : script)
      return result ? encode(result) : nil()
    }
    if (name === 'ping') return '+PONG\r\n'
    if (name === 'hgetall' || (name === 'config' && /^get$/i.test(args[0] ?? ''))) return map([])
    if (/^h?mget$/.test(name)) return listOf(args.slice(name === 'mget' ? 0 : 1).map(nil))
    if (/^[hsz]?scan$/.test(name)) return encode(['0', []])
    if (/^[ps]?(?:un)?subscribe$/.test(name)) return confirm(name, args)
    if (NOTHING.test(name)) return nil()
    if (ZERO.test(name)) return encode(0)
    return LIST.test(name) ? encode([]) : '+OK\r\n'
  }

  return (received) => {
    const request = parse(received)
    if (!request) return 0
    const [command = '', ...args] = request.words
    const name = command.toLowerCase()
    // Replies are matched by their order, so none may overtake a read that waits.
    isBlocked ||=
      BLOCKING.test(name) || (/^xread/.test(name) && args.some((arg) => /^block$/i.test(arg)))
    if (isBlocked) return request.length
    if (name === 'exec') send(listOf(transaction ?? []))
    else if (transaction && name !== 'discard') {
      transaction.push(answer(name, args))
      send('+QUEUED\r\n')
    } else send(answer(name, args))
    if (name === 'multi') transaction = []
    if (name === 'exec' || name === 'discard') transaction = undefined
    if (name === 'quit') hangUp()
    return request.length
  }
}

/** Reads an array of bulk strings, which is all that clients send. */
function parse(received: Buffer): { words: string[]; length: number } | undefined {
  let at = 0
  const readCount = (): number | undefined => {
    const end = received.indexOf('\r\n', at)
    if (end < 0) return undefined
    const count = Number(received.toString('latin1', at + 1, end))
    at = end + 2
    return count
  }
  const count = readCount()
  if (count === undefined) return undefined
  const words: string[] = []
  while (words.length < count) {
    const size = readCount()
    if (size === undefined || received.length < at + size + 2) return undefined
    words.push(received.toString('utf8', at, at + size))
    at += size + 2
  }
  return { words, length: at }
}

function encode(value: Value): string {
  if (typeof value === 'number') return `:${value}\r\n`
  if (typeof value === 'string') return `$${Buffer.byteLength(value)}\r\n${value}\r\n`
  return listOf(value.map(encode))
}

function listOf(encoded: string[]): string {
  return `*${encoded.length}\r\n${encoded.join('')}`
}
