import { lookup } from 'mime-types'
import { ts } from 'ts-morph'
import { essenceOf, isJsonType } from '../../schema/media-type'
import type { RouteFacts } from '../question'
import type { Send } from '../run/findings'
import { give, type Acting, type Call, type Machine } from '../run/machine'
import { Path, type Outcome } from '../run/path'
import {
  constantOf,
  FALSE,
  literal,
  stringOf,
  TRUE,
  UNDEFINED,
  unknown,
  type Value,
} from '../run/values'
import { openObject } from './request'

const SENDS: Partial<Record<string, Send['how']>> = {
  json: 'json',
  jsonp: 'json',
  send: 'send',
  end: 'raw',
  write: 'raw',
  render: 'html',
  sendFile: 'file',
  sendfile: 'file',
  download: 'file',
}
/** The other methods of a response. */
const OTHERS =
  /^(?:status|sendStatus|redirect|format|type|contentType|attachment|set|header|setHeader|writeHead|append|cookie|clearCookie|location|links|vary|removeHeader|get|getHeaders?|on|once|flushHeaders|setTimeout)$/

export function makeResponse(route: RouteFacts, machine: Machine): Value {
  const outside = new Path(undefined)
  const open = openObject()
  const locals = machine.object({}, outside, { behaviour: open })
  const isKnown = (name: string): boolean => Object.hasOwn(SENDS, name) || OTHERS.test(name)
  const behaviour: Acting = {
    library: 'express',
    member(_self, name, path) {
      if (name === 'statusCode') return path.status
      if (name === 'headersSent' || name === 'writableEnded' || name === 'finished') return FALSE
      if (name === 'req') return machine.req
      if (name === 'app') return machine.fromLive(route.app)
      if (isKnown(name)) return machine.native(name, (call) => callOn(name, call, route))
      return addedByApp(name, route, path, machine) ?? unknown()
    },
    call(name, call) {
      if (name === undefined) return undefined
      if (isKnown(name)) return callOn(name, call, route)
      if (addedByApp(name, route, call.path, machine)) return undefined
      machine.gap(call.node, `res.${name}() could not be found`)
      call.path.isGuessed = true
      return give(call, unknown())
    },
    assigned(name, value, _machine, path) {
      if (name === 'statusCode') path.status = value
      // What new locals have is absent on the paths that keep the old ones.
      for (const atom of name === 'locals' ? value : [])
        for (const [key, own] of path.contentOf(atom).properties)
          open.assigned?.(key, own, machine, path)
      return name === 'statusCode'
    },
  }
  return machine.object({ locals }, outside, { behaviour })
}

/** Gives a method that the app has put on `express.response` or `app.response`. */
function addedByApp(
  name: string,
  { app }: RouteFacts,
  path: Path,
  machine: Machine,
): Value | undefined {
  const found =
    app && machine.member(machine.member(machine.fromLive(app), 'response', path), name, path)
  return found?.some(({ kind }) => kind === 'closure') ? found : undefined
}

function callOn(name: string, call: Call, route: RouteFacts): Outcome[] {
  const { machine, path, args, node } = call
  const [first, second] = args
  const send = (how: Send['how'], body?: Value): Outcome[] => {
    machine.send(path, how, body, node)
    return []
  }
  const isStatus = (value: Value | undefined): value is Value =>
    !!value?.length &&
    value.every((atom) => atom.kind === 'literal' && typeof atom.value === 'number')
  switch (name) {
    case 'status':
      path.status = first ?? []
      return give(call, machine.res)
    case 'sendStatus':
      path.status = first ?? []
      return send('status')
    case 'redirect':
      path.status = second ? (args.find(isStatus) ?? unknown()) : literal(302)
      return send('redirect')
    case 'format':
      return format(first ?? [], call)
    case 'type':
    case 'contentType':
      path.mediaTypes = [mediaTypeOf(stringOf(first))]
      return give(call, machine.res)
    case 'attachment':
      if (first) path.mediaTypes = [mediaTypeOf(extensionIn(first, node, 0))]
      return give(call, machine.res)
    case 'writeHead':
    case 'set':
    case 'header':
    case 'setHeader':
      if (name === 'writeHead') path.status = first ?? []
      noteContentType(name === 'writeHead' ? args.slice(1).slice(-1) : args, call)
      return give(call, machine.res)
  }
  const how = SENDS[name]
  if (!how)
    return give(
      call,
      name.startsWith('get') ? unknown() : name.startsWith('on') ? TRUE : machine.res,
    )
  // Express 4 takes a status as an argument of these.
  if (
    route.isExpress4 &&
    (how === 'send' || how === 'json') &&
    isStatus(first) &&
    (second || how === 'send')
  ) {
    path.status = first
    return send(second ? how : 'status', second)
  }
  if (route.isExpress4 && (how === 'send' || how === 'json') && isStatus(second))
    path.status = second
  const [text, other] = first ?? []
  const source = text?.kind === 'unknown' && !other && text.behaviour?.library === 'json'
  if (source && name !== 'write' && how !== 'json' && path.mediaTypes.every(isJsonType))
    return send('json', Reflect.get(text.behaviour ?? {}, 'value') as Value)
  if (how === 'file' && path.mediaTypes.join() === '') {
    const at = name === 'download' && stringOf(second) ? 1 : 0
    path.mediaTypes = [mediaTypeOf(extensionIn(args[at], node, at))]
  }
  const isEmpty =
    !first ||
    first === UNDEFINED ||
    first.every((atom) => atom.kind === 'literal' && atom.value === undefined)
  return send(isEmpty ? 'empty' : how, first)
}

function noteContentType([first, second]: Value[], { machine, path }: Call): void {
  const names = second ? [stringOf(first)] : (machine.keysOf(first ?? [], path) ?? [])
  const name = names.find((each) => each?.toLowerCase() === 'content-type')
  if (name)
    path.mediaTypes = [mediaTypeOf(stringOf(second ?? machine.member(first ?? [], name, path)))]
}

function format(formats: Value, { machine, path }: Call): Outcome[] {
  return (machine.keysOf(formats, path) ?? []).flatMap((name) => {
    const on = path.fork()
    if (name !== 'default') on.mediaTypes = [mediaTypeOf(name)]
    return machine.invoke(formats, name, [machine.req, machine.res], on)
  })
}

/** Reads what `res.type()` takes: a media type or an extension. */
function mediaTypeOf(given: string | undefined): string {
  if (given === undefined) return 'application/octet-stream'
  return given.includes('/') ? essenceOf(given) : lookup(given) || 'application/octet-stream'
}

/** Gives the extension with which the name of a file is seen to end. */
function extensionIn(
  name: Value | undefined,
  node: ts.Node | undefined,
  at: number,
): string | undefined {
  const written = node && ts.isCallExpression(node) ? node.arguments[at]?.getText() : undefined
  return (
    /\.(\w+)$/.exec(String(constantOf(name) ?? ''))?.[1] ??
    /\.(\w+)["'`][\s),]*$/.exec(written ?? '')?.[1]
  )
}
