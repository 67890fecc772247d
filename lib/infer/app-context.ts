import { lazy } from '../lazy'
import type { Converter } from '../typescript/convert/converter'
import { isOwn } from '../typescript/program'
import type { Live } from './live/channel'
import type { App } from './run/machine'

const TESTS_MESSAGE =
  /\be(?:rr(?:or)?)?\??\.message(?:\s*[=!]=|\??\.(?:includes|\w+With|match|indexOf|toLowerCase)\()|(?:switch \(|test\(|\w\[)\w+\.message/

export function makeApp(converter: Converter, live: Live): App {
  const { sources } = converter
  const text = lazy(() =>
    sources.program
      .getSourceFiles()
      .filter(isOwn)
      .map((file) => file.text)
      .join('\n'),
  )
  const found = (pattern: RegExp): (() => Set<string | undefined>) =>
    lazy(() => new Set([...text().matchAll(pattern)].map((match) => match[1])))
  const words = found(/([\w$]+)/g)
  const assigned = found(
    /(?<!\b(?:this|req|request|res)|exports)\.([\w$]+)\s*(?:=(?!=)|\+\+|--|[-+|&?]+=)/g,
  )
  const fromEnvironment = found(/(?<![\w$])([\w$]+)\s*[:=](?=[^\n,;{]{0,80}\bprocess\.env\b)/g)
  const known = new Map<string, boolean>()
  const isInSource = (value: string): boolean => {
    if (!known.has(value))
      known.set(
        value,
        words().has(value) ||
          ["'", '"', '`'].some((quote) => text().includes(quote + value + quote)),
      )
    return known.get(value) ?? false
  }
  return {
    sources,
    converter,
    live,
    modules: new Map(),
    atoms: new Map(),
    functions: [],
    summaries: new Map(),
    stores: new Map(),
    isInSource,
    isAssigned: (name) => assigned().has(name),
    isFromEnvironment: (name) => fromEnvironment().has(name),
    testsMessages: lazy(() => TESTS_MESSAGE.test(text())),
  }
}
