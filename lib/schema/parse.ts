import { messageOf, RoutebookError, warn } from '../errors'
import { readText } from '../files'
import { lazy } from '../lazy'
import { parseJsonText, TextFault } from './parse-json'

const yaml = lazy(() => require('./parse-yaml') as typeof import('./parse-yaml'))

/** Reads a file of JSON or YAML, whatever its extension. */
export function readData(file: string): unknown {
  return parseData(readText(file), file)
}

/** Parses JSON or YAML. An error names the source and the line. */
export function parseData(text: string, source: string): unknown {
  const placeOf = (fault: unknown): string => {
    const offset = fault instanceof TextFault ? fault.offset : undefined
    return offset === undefined ? source : `${source}:${text.slice(0, offset).split('\n').length}`
  }
  const parseYaml = (): unknown =>
    yaml().parseYamlText(text, (fault) => {
      warn('ROUTEBOOK_ODD_DOCUMENT', `${placeOf(fault)}: ${fault.message}.`)
    })
  try {
    return /^\s*(?:[{[]|\/[/*])/.test(text) ? parseBraced(text, parseYaml) : parseYaml()
  } catch (error) {
    const cause = pastingFaultIn(text) ?? messageOf(error).replace(/\.$/, '')
    throw new RoutebookError('ROUTEBOOK_BAD_DOCUMENT', `Cannot parse ${placeOf(error)}: ${cause}.`)
  }
}

/** Names what copying from a page or a chat leaves behind, of which a parser reports only the symptom. */
function pastingFaultIn(text: string): string | undefined {
  if (/^\s*```/.test(text)) return 'it starts with a Markdown fence (```). Remove the fences'
  const spaced = /^[ \w"'-]*:?\u00a0/m.exec(text)
  return spaced
    ? `line ${text.slice(0, spaced.index).split('\n').length} has a no-break space. Type a plain one`
    : undefined
}

function parseBraced(text: string, parseYaml: () => unknown): unknown {
  try {
    return parseJsonText(text)
  } catch (error) {
    if (error instanceof TextFault) throw error
    // YAML would make something of broken JSON too, so it gets only what does not start as JSON.
    if (/^\s*\{\s*[\w'#]/.test(text)) return parseYaml()
    const message = messageOf(error)
    const position = /position (\d+)/.exec(message)?.[1]
    const near = /, (?:\.\.\.)?"([^]*)"(?:\.\.\.)? is not valid/.exec(message)?.[1]
    const offset = position
      ? Number(position)
      : near
        ? text.indexOf(near) + near.length / 2
        : text.length
    const cause = message.replace(/(?: in JSON)? at position[^]*|, (?:\.\.\.)?"[^]*/, '')
    throw new TextFault(`it is not valid JSON (${cause})`, offset)
  }
}

/** Parses text that may or may not be JSON. */
export function parseOrNothing(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}
