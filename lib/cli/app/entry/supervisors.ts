// What the tools that keep an app running say, in their own config files, of how it is started.
import { join, resolve } from 'node:path'
import { quote } from 'shell-quote'
import { isFile, readText } from '../../../files'
import { asArray, asObject } from '../../../schema/json'
import type { Launch } from './launch'
import { readSettings, textsOf } from './settings'
import { sourceFileFor } from './source-file'

const NODEMON_OWN = /^(?:-[wied]|--(?:watch|ignore|ext|delay|signal|config|exec)|-x)$/

/** Gives the line that nodemon would run, and the variables that it would set. */
export function nodemonCommand(args: string[], cwd: string): [string, Record<string, string>] {
  const own = new Map<string, string>()
  const passed: string[] = []
  const rest = args.flatMap((each) => /^(--(?:exec|config))=(.*)/.exec(each)?.slice(1) ?? each)
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (NODEMON_OWN.test(word)) own.set(word, rest.shift() ?? '')
    else passed.push(word)
  }
  const { nodemonConfig, main } = readSettings(cwd, 'package.json')
  const config = {
    ...asObject(nodemonConfig),
    ...readSettings(cwd, own.get('--config') ?? 'nodemon.json'),
  }
  const { exec: written, script } = textsOf(config)
  const { ts, js } = textsOf(config.execMap)
  const mapped = passed.some((each) => each.endsWith('.ts')) ? ts : js
  const exec = own.get('--exec') ?? own.get('-x') ?? written ?? mapped ?? 'node'
  // The first file on the line is the one that is taken, so these count only where none is named.
  const fallbacks = [script, main, 'index.js'].filter((each) => typeof each === 'string')
  return [`${exec} ${quote([...passed, ...fallbacks])}`, textsOf(config.env)]
}

export function fromPm2(operands: string[], base: Launch): Launch[] {
  const name = operands.find((each) => !/^(?:start|restart|reload)$/.test(each)) ?? ''
  const path = resolve(base.cwd, name)
  const isCode = /\.config\.c?js$/.test(name)
  let apps: unknown[] = [{ script: name }]
  if (/\.(?:json|ya?ml)$/.test(name)) {
    const config = readSettings(base.cwd, name)
    apps = Array.isArray(config.apps) ? config.apps : [config]
  } else if (isCode && isFile(path)) {
    const named = readText(path).matchAll(/\bscript['"]?\s*:\s*['"`]([^'"`]+)/g)
    apps = [...named].map(([, script]) => ({ script }))
  }
  return asArray(apps).flatMap((app) => {
    const { script } = textsOf(app)
    const file = script && sourceFileFor(script, base.cwd)
    const variables = { ...textsOf(asObject(app).env), ...base.variables }
    return file ? { ...base, file, variables } : []
  })
}

export function fromNx(base: Launch): Launch[] {
  const { build } = asObject(readSettings(base.cwd, 'project.json').targets)
  const { main, tsConfig } = textsOf(asObject(build).options)
  const file = main && sourceFileFor(main, base.cwd)
  const tsconfig = tsConfig && join(base.cwd, tsConfig)
  return file ? [{ ...base, file, tsconfig }] : []
}

/** Gives the line that a Procfile has for the web process. */
export function procfileLine(folder: string): string {
  const file = join(folder, 'Procfile')
  return (isFile(file) ? /^web:(.*)$/m.exec(readText(file))?.[1] : undefined) ?? ''
}
