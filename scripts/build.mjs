import { execFileSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { settleDeclarations } from './declarations.mjs'

const tsc = createRequire(import.meta.url).resolve('typescript/lib/tsc.js')

rmSync('dist', { recursive: true, force: true })
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' })
settleDeclarations()
