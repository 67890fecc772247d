import childProcess, { ChildProcess } from 'node:child_process'
import { basename, join } from 'node:path'
import { warn } from '../../../errors'
import { intercept, membersOf, type Members } from './patch'

const PRELOAD = `--require ${JSON.stringify(join(__dirname, 'preload.js'))}`
/** Apps ask these for a version or a name as they start, and none uses the network. */
const LOCAL_COMMAND = /^(?:git (?:rev-parse|describe)|uname|hostname|getconf|ldd)(?: [\w =.-]*)?$/
/** Stands in for a command, so that its caller can write to it and sees it exit with 0. */
const DO_NOTHING = ['-e', 'process.stdin.resume(); setTimeout(process.exit, 20).unref()']

interface Command {
  file: string
  args: string[]
  env: Members
}

/** Takes Node child processes offline too, and skips the programs that cannot be. */
export function confineChildren(): void {
  // spawn(), fork(), exec() and execFile() all end here, with any shell already in the arguments.
  intercept(ChildProcess.prototype, 'spawn', (spawn, [given]) => {
    const options = membersOf(given)
    const [argv0, ...rest] = listOf(options.args)
    const pairs = listOf(options.envPairs).map((pair) => pair.split(/(?<!^)=(.*)/s, 2))
    const asked = {
      file: String(options.file),
      args: rest,
      env: membersOf(Object.fromEntries(pairs)),
    }
    const { file, args, env } = confine(asked)
    return spawn({
      ...options,
      file,
      args: [file === asked.file ? argv0 : file, ...args],
      envPairs: Object.entries(env).map(([name, value]) => `${name}=${String(value)}`),
    })
  })

  intercept(childProcess, 'execSync', (_, [line, given]) => {
    const options = membersOf(given)
    const shell = typeof options.shell === 'string' ? options.shell : true
    return childProcess.execFileSync(String(line), { ...options, shell })
  })
  for (const name of ['spawnSync', 'execFileSync']) {
    intercept(childProcess, name, (run, [program, second, third]) => {
      const options = membersOf(Array.isArray(second) ? third : (second ?? third))
      const env = membersOf(options.env ?? process.env)
      const asked = options.shell
        ? { file: 'sh', args: ['-c', [String(program), ...listOf(second)].join(' ')], env }
        : { file: String(program), args: listOf(second), env }
      const allowed = confine(asked)
      if (allowed === asked) return run(program, listOf(second), options)
      return run(allowed.file, allowed.args, { ...options, env: allowed.env, shell: false })
    })
  }
}

function confine(command: Command): Command {
  const { file, args, env } = command
  const program = basename(file).replace(/\.exe$/i, '')
  if (file === process.execPath || program === 'node') {
    const flags = typeof env.NODE_OPTIONS === 'string' ? env.NODE_OPTIONS : ''
    return { file, args, env: { ...env, NODE_OPTIONS: `${PRELOAD} ${flags}` } }
  }
  const isShell = /^[-/]c$/.test(args.at(-2) ?? '') && /^(?:\w*sh|cmd)$/.test(program)
  const line = isShell ? (args.at(-1) ?? '') : [program, ...args].join(' ')
  // tsx compiles through esbuild's helper process.
  const isCompiler = args[0]?.startsWith('--service=') && file.includes('esbuild')
  if (isCompiler || LOCAL_COMMAND.test(line)) return command

  // Arguments and variables may hold a password, so only the program is named.
  const name = /^[\w./\\-]+(?= |$)/.exec(line)?.[0] ?? 'a shell command'
  warn(
    'ROUTEBOOK_OFFLINE_COMMAND',
    `The app starts ${name}, which could reach a server. Offline it is skipped, and seems to succeed with no output.`,
  )
  return { file: process.execPath, args: DO_NOTHING, env: { SystemRoot: process.env.SystemRoot } }
}

function listOf(value: unknown): string[] {
  return Array.isArray(value) ? value.map(String) : []
}
