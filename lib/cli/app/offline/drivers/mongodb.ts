import type { Driver } from '../driver'
import { offlineMongoUrl } from '../mongo-url'
import { intercept, membersOf, prototypeOf, type Members } from '../patch'
import { mongo } from '../protocols/mongo'

/** The options that shape the client, as against those that say how to reach a server. */
const KEPT = /^(?:dbName|driverInfo|pkFactory|promiseLibrary|useNewUrlParser|useUnifiedTopology)$/
/** A pool checks itself ten times a second, too often for its timer to count as housekeeping. */
const RARE_CHECKS = { minPoolSizeCheckFrequencyMS: 60_000 }

export const mongodb: Driver = {
  packages: ['mongodb', 'mongodb-core'],
  protocol: mongo,
  adapt: {
    mongodb({ load }) {
      const parser = load('lib/connection_string.js', '.')
      // A client reads its URL either when it is made or when it connects.
      if (parser.parseOptions) {
        intercept(parser, 'parseOptions', (parse, [url, client, options]) =>
          Object.assign(membersOf(parse(offlineMongoUrl(url), client, kept(options))), RARE_CHECKS),
        )
        return
      }
      intercept(prototypeOf(load('.').MongoClient), 'connect', (connect, args, client) => {
        const state = membersOf(client.s)
        Object.assign(state, { url: offlineMongoUrl(state.url), options: kept(state.options) })
        return connect(...args)
      })
    },
  },
}

function kept(options: unknown): Members {
  return Object.fromEntries(Object.entries(membersOf(options)).filter(([name]) => KEPT.test(name)))
}
