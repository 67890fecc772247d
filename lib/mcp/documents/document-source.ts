import { unwatchFile, watchFile } from 'node:fs'
import { warn } from '../../errors'
import { asObject, copyJson, objectAt, without, type JsonObject } from '../../schema/json'
import { setOperation } from '../../schema/path-item'
import { asDocument, readDocument } from '../../schema/read'
import { Api } from './operation-index'
import { asDocumentProblem } from '../problem'

/** Polling also sees an editor that saves by renaming, and a file on a network. */
const POLL = 250

/** Reads a file, a document, or a list of endpoints whose references lead into `current`. */
export function toApi(given: unknown, current?: Api): Api {
  try {
    if (typeof given === 'string') return new Api(readDocument(given))
    if (!Array.isArray(given)) return new Api(asDocument(copyJson(given), 'The document'))
    const paths: JsonObject = {}
    for (const endpoint of given.map((each) => asObject(copyJson(each)))) {
      const { method, path } = endpoint
      if (typeof method !== 'string' || typeof path !== 'string')
        throw new Error('Each endpoint needs a method and a path.')
      setOperation(objectAt(paths, path), method.toUpperCase(), without(endpoint, 'method', 'path'))
    }
    return new Api({ openapi: '3.1.0', paths, components: current?.document.components })
  } catch (error) {
    throw asDocumentProblem(error)
  }
}

/** Reads a file again whenever it changes. Gives the function that ends that. */
export function watchDocument(
  path: string,
  loaded: (api: Api) => void,
  failed: (code: string) => void,
): () => void {
  const reload = (): void => {
    try {
      loaded(toApi(path))
    } catch (error) {
      const { code, problem } = asDocumentProblem(error)
      warn(code, `${problem} The last good document is still served.`)
      failed(code)
    }
  }
  watchFile(path, { interval: POLL, persistent: false }, reload)
  return () => unwatchFile(path, reload)
}
