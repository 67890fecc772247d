const { spawn } = require('node:child_process')
const { once } = require('node:events')
const fs = require('node:fs')
const net = require('node:net')
const path = require('node:path')
const { setTimeout: sleep } = require('node:timers/promises')
const { bin, root } = require('./project')

/** The name in a block's first line, as in `// app.js` or `# mcp.yaml`. */
const fileNameOf = (code) => /^(?:\/\/|#) ([\w./-]+\.\w+)\n/.exec(code)?.[1]

const blocksIn = (markdown) =>
  [...markdown.matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, language, code]) => ({
    language,
    code,
    name: fileNameOf(code),
  }))

/** Splits a `console` block into its commands, each with the output that the page shows. */
const commandsIn = (code) =>
  code
    .split(/^\$ /m)
    .slice(1)
    .map((text) => {
      const [, command, shown] = /^((?:.*\\\n)*.*)\n([^]*)$/.exec(text)
      return { command, shown: shown.trim() }
    })

/** In what a page shows, `…` stands for any text, and a line of it alone for any lines. */
function patternOf(shown) {
  const literal = shown.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
  return new RegExp(`^${literal.replace(/^ *…(?:\n|$)/gm, '[^]*').replaceAll('…', '.*')}$`)
}

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await new Promise((resolve) => server.close(resolve))
  return port
}

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = net.connect(port, '127.0.0.1', () => resolve(!!socket.destroy()))
    socket.on('error', () => resolve(false))
  })

/**
 * Follows a page as its reader would: saves each block that names a file, and runs each `$` line.
 * A command that ends in `&` is a server on port 3000, or on its `--port`, which runs until the
 * next one takes that port. Gives each command with what it printed.
 */
async function walkThrough(markdown, project) {
  const shown = markdown.matchAll(/(?<=--port |listen\(|localhost:|127\.0\.0\.1:)\d{4}\b/g)
  const ports = new Map()
  for (const port of new Set(['3000', ...[...shown].flat()])) ports.set(port, await freePort())
  const real = (text) =>
    text.replace(/(?<=--port |listen\(|localhost:|127\.0\.0\.1:)\d{4}\b/g, (at) => ports.get(at))
  const asShown = (text) =>
    [...ports].reduce((all, [port, used]) => all.replaceAll(`:${used}`, `:${port}`), text)

  const start = (command) => {
    const line = real(command)
      .replaceAll('npx routebook', `node ${bin}`)
      .replaceAll('npx tsx', 'node --import tsx')
    const PATH = `${path.dirname(process.execPath)}${path.delimiter}${process.env.PATH}`
    const child = spawn('bash', ['-c', `exec 2>&1\n${line}`], {
      cwd: project.folder,
      env: { ...process.env, PATH, PORT: ports.get('3000'), NODE_NO_WARNINGS: '1' },
      stdio: ['ignore', 'pipe', 'inherit'],
      detached: true,
    })
    const run = { child, printed: '', closed: once(child, 'close') }
    child.stdout.on('data', (chunk) => (run.printed += chunk))
    return run
  }
  const servers = new Map()
  const stop = async (port) => {
    const { child, closed } = servers.get(port) ?? {}
    if (child?.exitCode === null && child.signalCode === null) process.kill(-child.pid)
    await closed
  }

  const results = []
  const execute = async ({ command, shown }) => {
    if (command.startsWith('npm install')) return
    const isServer = command.endsWith(' &')
    const port = ports.get(/--port (\d+)/.exec(command)?.[1] ?? '3000')
    if (isServer) await stop(port)
    const run = start(isServer ? command.slice(0, -2) : command)
    const printed = () => asShown(run.printed).replaceAll('\r', '').trim()
    if (isServer) {
      servers.set(port, run)
      const deadline = Date.now() + 60000
      const isUp = async () => patternOf(shown).test(printed()) && (await isListening(port))
      while (run.child.exitCode === null && Date.now() < deadline && !(await isUp()))
        await sleep(50)
    } else await run.closed
    results.push({ command, shown, printed: printed() })
  }
  try {
    for (const { language, code, name } of blocksIn(markdown)) {
      if (name) project.write(name, real(language === 'json' ? code.replace(/.*\n/, '') : code))
      else if (language === 'console') for (const each of commandsIn(code)) await execute(each)
    }
  } finally {
    for (const port of servers.keys()) await stop(port)
  }
  return results
}

/** Gives the packages that a page imports, less those that every test project has. */
function packagesOf(markdown) {
  const names = [...markdown.matchAll(/(?:from |require\()'((?:@[\w-]+\/)?[\w-]+)[/']/g)]
  const wanted = ['tsx', ...names.flatMap(([, name]) => [name, `@types/${name}`])].filter(
    (name) =>
      !/express$|routebook/.test(name) && fs.existsSync(path.join(root, 'node_modules', name)),
  )
  return Object.fromEntries(wanted.map((name) => [name, name]))
}

module.exports = { fileNameOf, packagesOf, patternOf, walkThrough }
