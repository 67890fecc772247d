import type { Command } from 'commander'
import type { ProxyOptions } from '../../../types/traffic'
import { DEFAULT_DB } from '../../store/store'
import { database, example, port, share, whole } from '../flags'
import { count, tell } from '../output'
import { onInterrupt } from '../signals'
import { consumer, enums, noEnums } from './session-flags'

export function addStart(traffic: Command): void {
  example(traffic.command('start'), 'https://api.example.com --name shop --auto-aggregate')
    .description('run a proxy for an API, and learn from what passes')
    .argument('<url>', 'the API')
    .option('-p, --port <port>', 'the port to listen on', port, 8080)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--name <name>', 'a name for the session')
    .option('--max-samples <count>', 'stop after so many samples', whole)
    .option('--auto-aggregate', 'take a snapshot every --max-samples (default: 200), and go on')
    .option(
      '--sample-rate <share>',
      'the share to learn from once an operation is well known (default: 0.01)',
      share,
    )
    .option('--spec <file>', 'take paths from a document, and guess only the rest')
    .addOption(consumer())
    .addOption(noEnums())
    .addOption(enums())
    .addOption(database())
    .action(async (url: string, flags: ProxyOptions & { db: string }) => {
      const proxy = await (
        require('../../traffic/proxy/start-proxy') as typeof import('../../traffic/proxy/start-proxy')
      ).startProxy(url, flags)
      const release = onInterrupt(() => {
        tell('Stopping. Press Ctrl+C again to quit at once.')
        void proxy.stop()
      })
      tell(`Session ${proxy.session}: ${proxy.url} forwards to ${url}. Press Ctrl+C to stop.`)
      const { samples, operations, dropped } = await proxy.stopped.finally(release)
      tell(
        `Learned ${count(operations, 'operation')} from ${count(samples, 'sample')}${dropped ? `, and dropped ${dropped}` : ''}.`,
      )
      tell(
        `Next: routebook traffic export ${proxy.session}${flags.db === DEFAULT_DB ? '' : ` --db ${flags.db}`} -o openapi.yaml`,
      )
    })
}
