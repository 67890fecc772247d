import { basename, resolve } from 'node:path'
import { parse } from 'shell-quote'
import { plainLaunch, type Launch } from './launch'
import { PROGRAMS, readNodeCommand } from './node-command'
import { readSettings, textsOf } from './settings'
import { sourceFileFor } from './source-file'
import { fromNx, fromPm2, nodemonCommand } from './supervisors'

const MAX_DEPTH = 8
const ASSIGNMENT = /^([A-Za-z_]\w*)=([^]*)$/
const PREFIX = /^(?:cross-env(?:-shell)?|env|npx|bunx|exec|c8|nyc|time|sudo)$/
const ENV_LOADER = /^(?:dotenvx?|env-cmd)$/
const BUNDLER = /^(?:tsup|tsup-node|tsdown|esbuild|ncc|tsc-watch)$/

/** Lists the files that a script of package.json runs, through other scripts and tools. */
export function launchesOfScript(name: string, folder: string): Launch[] {
  return runScript(name, plainLaunch('', folder, `the script "${name}"`), 0)
}

/** The same for a line of shell. */
export function launchesOfLine(line: string, base: Launch, depth = 0): Launch[] {
  if (depth > MAX_DEPTH) return []
  let shell = base
  return commandsIn(line).flatMap((words) => {
    const [program, first = ''] = words
    if (program === 'cd') shell = { ...shell, cwd: resolve(shell.cwd, first) }
    else if (/^(?:export|set)$/i.test(program ?? ''))
      shell = withVariables(words.slice(1), shell)[1]
    else return runCommand(words, shell, depth + 1)
    return []
  })
}

function runScript(name: string, base: Launch, depth: number): Launch[] {
  const scripts = textsOf(readSettings(base.cwd, 'package.json').scripts)
  const prefix = name.endsWith('*') ? name.replace(/\*+$/, '') : undefined
  return Object.entries(scripts)
    .filter(([each]) => (prefix === undefined ? each === name : each.startsWith(prefix)))
    .flatMap(([, line]) => launchesOfLine(line, base, depth + 1))
}

/** Splits a line at `&&`, `|` and their like, with the shell's quoting undone. */
function commandsIn(line: string): string[][] {
  const variable = (text: string): string => {
    const [name = '', fallback = ''] = text.split(/:?-/, 2)
    return process.env[name] || fallback
  }
  const commands: string[][] = [[]]
  // npm's scripts run on Windows too, where a backslash parts folders.
  for (const token of parse(line.replace(/\\(?=[\w.])/g, '/').replaceAll('${}', ''), variable)) {
    if (typeof token === 'string') commands.at(-1)?.push(token)
    else if ('pattern' in token) commands.at(-1)?.push(token.pattern)
    else commands.push([])
  }
  return commands
}

function withVariables(words: string[], base: Launch): [rest: string[], Launch] {
  const variables = { ...base.variables }
  const rest = [...words]
  for (let found; (found = ASSIGNMENT.exec(rest[0] ?? '')); rest.shift())
    variables[found[1] ?? ''] = found[2] ?? ''
  return [rest, { ...base, variables }]
}

function runCommand(words: string[], outer: Launch, depth: number): Launch[] {
  const [[path = '', ...args], base] = withVariables(words, outer)
  const program = basename(path)
  const operands = args.filter((each) => !each.startsWith('-'))
  const run = (rest: string[], launch = base): Launch[] =>
    rest.length === 1
      ? launchesOfLine(rest.join(), launch, depth)
      : runCommand(rest, launch, depth + 1)
  if (!path || depth > MAX_DEPTH * 2) return []

  if (PREFIX.test(program)) return run(args.slice(args.indexOf(operands[0] ?? '')))
  if (ENV_LOADER.test(program)) return run(...afterEnvLoader(args, base))
  if (/^(?:npm|yarn|pnpm|bun)$/.test(program)) {
    const at = args.findIndex((each) => /^(?:--prefix|--cwd|--dir|-C)$/.test(each))
    const cwd = at < 0 ? base.cwd : resolve(base.cwd, args.splice(at, 2)[1] ?? '')
    const [name = '', ...more] = args.filter((each) => !/^(?:run(?:-script)?|exec|-s)$/.test(each))
    const found = runScript(name, { ...base, cwd }, depth)
    if (found.length > 0 || program === 'npm') return found
    if (program !== 'bun') return runCommand([name, ...more], base, depth + 1)
  }
  if (/^(?:npm-run-all|run-[ps])$/.test(program))
    return operands.flatMap((name) => runScript(name, base, depth))
  if (/^(?:concurrently|conc|sh|bash)$/.test(program))
    return operands.flatMap((line) => run([line.replace(/^(npm|yarn|pnpm):/, '$1 run ')]))
  if (program === 'nodemon') {
    const [line, variables] = nodemonCommand(args, base.cwd)
    return run([line], { ...base, variables: { ...variables, ...base.variables } })
  }
  if (program.startsWith('pm2')) return fromPm2(operands, base)
  if (program === 'nx') return fromNx(base)
  if (BUNDLER.test(program)) {
    const after = args.findIndex((each) => /^--on-?success$/i.test(each))
    const started = after < 0 ? [] : run([args[after + 1] ?? ''])
    return started.length > 0 ? started : filesAmong(operands.slice(0, 2), base)
  }
  if (program in PROGRAMS) return [readNodeCommand(program, args, base) ?? []].flat()
  // Tools that bring secrets or a tracer take the real command after `--`.
  return args.includes('--') ? run(args.slice(args.indexOf('--') + 1)) : []
}

function filesAmong(words: string[], base: Launch): Launch[] {
  const sources = words.filter((word) => /\.[cm]?[jt]s$/.test(word))
  const files = sources.flatMap((word) => sourceFileFor(word, base.cwd) ?? [])
  return files.map((file) => ({ ...base, file }))
}

function afterEnvLoader(args: string[], base: Launch): [rest: string[], Launch] {
  const rest = args[0] === 'run' ? args.slice(1) : [...args]
  const files: string[] = []
  while (rest[0]?.startsWith('-')) {
    const [flag = '', given] = rest.shift()?.split('=') ?? []
    if (/^(?:-[ef]|--(?:env-)?file)$/.test(flag)) files.push(given ?? rest.shift() ?? '')
  }
  const envFiles = (files.length > 0 ? files : ['.env']).map((file) => resolve(base.cwd, file))
  return [rest, { ...base, envFiles: [...base.envFiles, ...envFiles] }]
}
