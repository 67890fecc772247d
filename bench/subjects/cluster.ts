import cluster from 'node:cluster'

// Runs the pet shop in two workers. Asked for "kill", it kills one; else it gives the memory of the other.
cluster.setupPrimary({
  exec: 'examples/petstore/server.ts',
  execArgv: ['--expose-gc', '--import', 'tsx', '--require', require.resolve('./soak-probe')],
  silent: true,
})
const fork = (): unknown => cluster.fork().process.stderr?.pipe(process.stderr)
fork()
fork()
cluster.on('exit', fork).on('listening', (_worker, { port }) => process.send?.(port))
process.on('disconnect', () => process.exit())
process.on('message', (message) => {
  const workers = Object.values(cluster.workers ?? {}).flatMap((worker) => worker ?? [])
  if (message === 'kill') return void workers.at(-1)?.process.kill('SIGKILL')
  workers[0]?.once('message', (megabytes: number) => process.send?.(megabytes)).send('memory')
})
