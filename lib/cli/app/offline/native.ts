import { basename } from 'node:path'
import { RoutebookError } from '../../../errors'
import { copyHolding } from './packages'
import { intercept } from './patch'

const PRISMA_ENGINE = /query[_-]engine/
const CLIENT =
  /^(?:oracledb|odbc|ibm_db|msnodesqlv8|node-rdkafka|zeromq|grpc|couchbase|aerospike|@couchbase\/.*|@confluentinc\/kafka-javascript|@sap\/hana-client|@valkey\/valkey-glide.*|@temporalio\/core-bridge)$/

/** Keeps addons from loading that open their own sockets, where nothing here could stop them. */
export function refuseNativeClients(): void {
  intercept(process, 'dlopen', (load, args) => {
    const file = String(args[1])
    const name = copyHolding(file)?.name ?? ''
    if (!CLIENT.test(name) && !PRISMA_ENGINE.test(basename(file))) return load(...args)
    throw new RoutebookError(
      'ROUTEBOOK_OFFLINE_NATIVE',
      `${name || basename(file)} connects from native code, so it cannot load while routebook is reading the app offline. ` +
        'Start its service and read the app online.',
    )
  })
}
