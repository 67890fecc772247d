import { resolve } from 'node:path'
import type { Launch } from './launch'
import { sourceFileFor } from './source-file'

/** The programs that run a file, each with the package that compiles for it. */
export const PROGRAMS: Partial<Record<string, string>> = {
  node: '',
  nodemon: '',
  'node-dev': '',
  supervisor: '',
  forever: '',
  bun: '',
  'vite-node': '',
  tsx: 'tsx',
  esno: 'tsx',
  'ts-node': 'ts-node',
  'ts-node-esm': 'ts-node',
  'ts-node-dev': 'ts-node',
  tsnd: 'ts-node',
  'babel-node': '@babel/register',
  'swc-node': '@swc-node/register',
  esr: 'esbuild-register',
}

const RUNNER = /(?:^|node_modules\/)(tsx|ts-node|esbuild-register|@(?:babel|swc-node)\/register)\b/
/** Preloads that only serve a runner, or the build that is not being run. */
const RUNNER_AID = /^(?:tsconfig-paths|source-map-support)\b/
const PRELOADS: Partial<Record<string, string>> = {
  '-r': '--require',
  '--require': '--require',
  '--import': '--import',
  '--loader': '--experimental-loader',
  '--experimental-loader': '--experimental-loader',
}
const TAKES_VALUE =
  /^(?:-[rPCOwie]|--(?:require|import|(?:experimental-)?loader|env-file(?:-if-exists)?|conditions|project|tsconfig|compiler-?[oO]ptions|watch-path|ignore(?:-watch)?|include|exclude|ext|extensions|delay|signal|presets|config))$/
const KEPT_FLAG = /^--(?:conditions|experimental-(?!.*-types|loader)|preserve-symlinks|openssl)/

/** Reads what follows `node` or its like. Gives no launch if that names no file of the project's. */
export function readNodeCommand(program: string, args: string[], base: Launch): Launch | undefined {
  const launch = { ...base, flags: [...base.flags], envFiles: [...base.envFiles] }
  launch.runner = PROGRAMS[program] || base.runner
  const rest = [...args]
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (!word.startsWith('-')) {
      const file = sourceFileFor(word, launch.cwd)
      if (file) return { ...launch, file }
      continue
    }
    const [name = '', ...given] = word.split('=')
    // Only to Node and tsx is --watch a switch.
    const takesValue =
      TAKES_VALUE.test(name) || (name === '--watch' && !/^(?:node|tsx|bun)$/.test(program))
    const value = given.length > 0 ? given.join('=') : takesValue ? rest.shift() : undefined
    applyFlag(name, value, launch)
  }
  return launch.file ? launch : undefined
}

function applyFlag(name: string, value: string | undefined, launch: Launch): void {
  const preload = PRELOADS[name]
  if (preload && value) {
    const runner = RUNNER.exec(value)?.[1]
    if (runner) launch.runner = runner
    else if (!RUNNER_AID.test(value)) launch.flags.push(`${preload}=${value}`)
  } else if (name.startsWith('--env-file') && value) {
    launch.envFiles.push(resolve(launch.cwd, value))
  } else if (/^(?:-P|--project|--tsconfig)$/.test(name) && value) {
    launch.tsconfig = resolve(launch.cwd, value)
  } else if (KEPT_FLAG.test(name) && process.allowedNodeEnvironmentFlags.has(name)) {
    launch.flags.push(value === undefined ? name : `${name}=${value}`)
  }
}
