import { execFileSync } from 'node:child_process'
import { readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { buildSync } from 'esbuild'

const tsc = createRequire(import.meta.url).resolve('typescript/lib/tsc.js')

rmSync('dist', { recursive: true, force: true })
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' })

// The upgrader is 20 kB of code, but as a dependency it would install 12 MB that nothing loads.
const licence = readFileSync('node_modules/@scalar/openapi-upgrader/LICENSE', 'utf8')
buildSync({
  entryPoints: ['lib/schema/upgrader.ts'],
  outfile: 'dist/lib/schema/upgrader.js',
  banner: { js: `/*! @scalar/openapi-upgrader\n\n${licence}*/` },
  bundle: true,
  platform: 'node',
})
rmSync('dist/lib/schema/upgrader.d.ts')
rmSync('dist/lib/schema/upgrader.js.map')
