import type { Ui } from '../../serve/ui/ui'
import { RELAY, RELAY_HEADER } from './relay'

export const STATE = '/-/state'

/** What an open page asks for, to keep up. */
export interface State {
  /** Changes with the document. */
  version: string
  /** The origins that are reached through the relay. */
  relayed: string[]
  /** Why the last reading failed, if it did. */
  problem: string | undefined
}

/**
 * Has a UI follow the state, and send through the relay. It asks in turns, since a stream for each
 * open tab would use up the six connections that a browser allows a host.
 */
export function livePage(ui: Ui, stateOf: () => State): Ui {
  return {
    ...ui,
    get start() {
      return `let state = JSON.parse(${JSON.stringify(JSON.stringify(stateOf()))})
  ${SEND_THROUGH_RELAY}
  ${FOLLOW_STATE}
  ${ui.start}`
    },
  }
}

const SEND_THROUGH_RELAY = `const direct = window.fetch.bind(window)
  window.fetch = async (input, init) => {
    const url = new URL(input instanceof Request ? input.url : input, location.href)
    if (!state.relayed.includes(url.origin)) return direct(input, init)
    const request = new Request(input, init)
    const answer = await direct('${RELAY}?to=' + encodeURIComponent(url), {
      method: request.method,
      headers: [...request.headers, ['${RELAY_HEADER}', '1']],
      body: /^(GET|HEAD)$/.test(request.method) ? undefined : await request.arrayBuffer(),
      signal: request.signal,
      cache: 'no-store',
    })
    return Object.defineProperty(answer, 'url', { value: new URL(answer.url).searchParams.get('to') ?? answer.url })
  }`

// Swagger UI can take a new document in place, which keeps what is unfolded and authorised.
const FOLLOW_STATE = `const notice = document.body.appendChild(document.createElement('pre'))
  notice.setAttribute('role', 'alert')
  notice.style.cssText = 'position: fixed; inset: auto 0 0; z-index: 99999; max-height: 30vh; overflow: auto; margin: 0; padding: 12px 20px; white-space: pre-wrap; font: 13px/1.5 monospace; color: #fff; background: #8b1a1a'
  const showProblem = () => {
    const text = state.problem ? 'This is the last document that could be read.\\n' + state.problem : ''
    if (notice.textContent !== text) notice.textContent = text
    notice.style.display = text ? 'block' : 'none'
  }
  const follow = async () => {
    const { version } = state
    if (!document.hidden) state = await direct('${STATE}').then((answer) => answer.json()).catch(() => state)
    showProblem()
    if (state.version !== version) {
      if (window.ui?.specActions) window.ui.specActions.download(documentUrl)
      else location.reload()
    }
    setTimeout(follow, 1000)
  }
  showProblem()
  setTimeout(follow, 1000)`
