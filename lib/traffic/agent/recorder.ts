import { createParser } from 'eventsource-parser'
import type { Exchange, Message } from '../../../types/traffic'
import { asObject, isObject, without, type JsonObject } from '../../schema/json'
import { parseOrNothing } from '../../schema/parse'
import { headerOf, MAX_BODY_BYTES, mediaTypeOf, valueOf } from '../capture/body'
import type { AgentCall } from './call'
import { asToolName, dataIn, fieldsOf, idsIn, tagOf, thingIn } from './describe'

const MAX_WAITING = 1000

type Asked = Pick<AgentCall, 'at' | 'conversation' | 'tool' | 'input' | 'asked'>

/** Follows one HTTP exchange. */
export interface Watch {
  /** Takes a piece of a response that is an event stream. */
  stream(text: string, at: number): void
  /** `route` gives the operation and the values in its path, for a call that is not JSON-RPC. */
  end(status: number, response: Message, at: number, route?: [string, string[]]): void
}

/** Turns exchanges into calls: those of JSON-RPC, which MCP is, and plain HTTP ones. */
export class Recorder {
  /** Calls that may be answered on another connection, as MCP's older SSE transport does. */
  private readonly waiting = new Map<string, Asked>()

  constructor(private readonly record: (call: AgentCall) => void) {}

  begin({ url, request = {} }: Omit<Exchange, 'status'>, at: number): Watch {
    const body = bodyOf(request)
    let conversation = conversationOf(request, url)
    const messages = [body].flat().filter(isMessage)
    const own = new Map<string, Asked>()
    for (const { id, method, params } of messages) {
      if (id === undefined || typeof method !== 'string' || method === 'ping') continue
      const isTool = method === 'tools/call'
      const input = isTool
        ? asObject(params).arguments
        : isObject(params)
          ? without(params, '_meta')
          : params
      const tool = asToolName(isTool ? asObject(params).name : method)
      const asked = { at, conversation, tool, input: tagOf(input ?? {}), asked: idsIn(input) }
      const key = tagOf([conversation, id])
      own.set(key, asked)
      this.wait(key, asked)
    }

    const settle = (key: string, result: unknown, failed: boolean, now: number): void => {
      const asked = own.get(key) ?? (messages.length === 0 ? this.waiting.get(key) : undefined)
      own.delete(key)
      this.waiting.delete(key)
      if (asked) this.finish(asked, result, failed, now)
    }
    const answer = (value: unknown, now: number): void => {
      for (const { id, method, result, error } of [value].flat().filter(isMessage)) {
        const failed = error !== undefined || asObject(result).isError === true
        if (method === undefined) settle(tagOf([conversation, id]), result ?? error, failed, now)
      }
    }
    let now = at
    const parser = createParser({
      maxBufferSize: MAX_BODY_BYTES,
      onError: ({ type }) => {
        if (type === 'max-buffer-size-exceeded') parser.reset()
      },
      onEvent: ({ event, data }) => {
        if (event === 'endpoint') conversation = conversationOf({}, data)
        else answer(parseOrNothing(data), now)
      },
    })

    return {
      stream: (text, time) => {
        now = time
        parser.feed(text)
      },
      end: (status, response, time, route) => {
        const result = bodyOf(response)
        if (messages.length > 0) {
          answer(result, time)
          // An answer that was too large to read is not a failure.
          if (status !== 202)
            for (const key of own.keys()) settle(key, undefined, status >= 400, time)
        } else if (
          route &&
          !isTransport(request) &&
          mediaTypeOf(response) !== 'text/event-stream'
        ) {
          const [tool, params] = route
          const asked = [...params.slice(-1).map(tagOf), ...idsIn(body)]
          this.finish(
            { at, conversation, tool, input: tagOf([url, body]), asked },
            result,
            status >= 400,
            time,
          )
        }
      },
    }
  }

  private wait(key: string, asked: Asked): void {
    if (this.waiting.size >= MAX_WAITING)
      this.waiting.delete(this.waiting.keys().next().value ?? '')
    this.waiting.set(key, asked)
  }

  private finish(asked: Asked, result: unknown, failed: boolean, now: number): void {
    const thing = failed ? {} : thingIn(dataIn(result))
    this.record({
      ...asked,
      duration: Math.round(now - asked.at),
      output: result === undefined ? '' : tagOf(result),
      given: idsIn(thing),
      fields: fieldsOf(thing),
      failed,
    })
  }
}

function isMessage(value: unknown): value is JsonObject {
  return isObject(value) && value.jsonrpc === '2.0'
}

/** Tells the GET that opens MCP's stream, and the DELETE that ends its session. */
function isTransport({ headers = {} }: Message): boolean {
  return 'mcp-protocol-version' in headers || 'mcp-session-id' in headers
}

function bodyOf(message: Message): unknown {
  return valueOf(message, mediaTypeOf(message) ?? '')
}

function conversationOf(request: Message, url: string): string {
  const id = headerOf(request, 'mcp-session-id') ?? /[?&]session_?id=([^&]*)/i.exec(url)?.[1]
  return id === undefined ? '' : tagOf(id)
}
