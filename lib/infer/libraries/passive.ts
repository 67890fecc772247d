import { give } from '../run/machine'
import { identityOf, UNDEFINED } from '../run/values'
import type { Library } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'

/** Middleware that adds nothing to an operation's contract, and so is no gap in its reading. */
export const passive: Library = {
  name: 'passive middleware',
  packages: [
    ...[
      'compression',
      'connect-flash',
      'connect-timeout',
      'cookie-parser',
      'cors',
      'express-flash',
    ],
    ...[
      'express-mongo-sanitize',
      'express-request-id',
      'express-status-monitor',
      'express-useragent',
    ],
    ...[
      'express-winston',
      'helmet',
      'hpp',
      'i18n',
      'i18next-http-middleware',
      'method-override',
      'morgan',
      'nocache',
      'pino-http',
    ],
    ...[
      'request-ip',
      'response-time',
      'routebook',
      'serve-favicon',
      'serve-static',
      'xss-clean',
      'trim-request',
    ],
    ...[
      'express-xss-sanitizer',
      'express-prom-bundle',
      '@sentry/node',
      '@sentry/core',
      'express-http-context',
    ],
  ],
  call(call) {
    const { args, machine, path } = call
    const isLast = machine.stage === 'last' && call.callee.package !== 'cors'
    if (isMiddlewareCall(call) && args.length > 2) return isLast ? undefined : passOn(call, path)
    const isForError =
      args.length === 4 && args[1]?.some((atom) => identityOf(atom) === machine.req[0])
    if (isForError)
      return call.callee.package === 'routebook' ? undefined : passOn(call, path, args[0])
    return isMiddlewareCall(call) ? give(call, UNDEFINED) : undefined
  },
}
