import type { Driver } from '../driver'
import { offlineMongoUrl } from '../mongo-url'
import { intercept, prototypeOf } from '../patch'

/** The mongodb entry does the rest, but Mongoose checks the URL before it gets there. */
export const mongoose: Driver = {
  packages: ['mongoose'],
  adapt: {
    mongoose({ load }) {
      intercept(prototypeOf(load('lib/connection.js')), 'openUri', (open, [url, ...rest]) =>
        open(offlineMongoUrl(url), ...rest),
      )
      // With an undefined URL it would make a connection that never opens.
      intercept(load('.'), 'createConnection', (create, args) =>
        args.length > 0 ? create(offlineMongoUrl(args[0]), ...args.slice(1)) : create(),
      )
    },
  },
}
