import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { runNode, subject, type Cost } from './measure'

export const CLI = join(dirname(require.resolve('routebook/package.json')), 'dist/lib/cli/main.js')

const folders: string[] = []
process.on('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true })
})

/** Writes files to a new folder inside the package, from which its dependencies resolve. */
export function scratch(files: Record<string, string>): string {
  const folder = mkdtempSync(join(__dirname, 'scratch-'))
  folders.push(folder)
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
  }
  return folder
}

/** Runs a command. Its memory is the sum of the peaks of all its processes. */
export function costOf(args: string[], cwd: string): Cost {
  const file = join(cwd, 'peak-memory.txt')
  writeFileSync(file, '')
  const { ms } = runNode(args, cwd, {
    PEAK_MEMORY_FILE: file,
    NODE_OPTIONS: `--require ${JSON.stringify(subject('peak-memory'))}`,
  })
  return {
    ms,
    mb:
      readFileSync(file, 'utf8')
        .split('\n')
        .reduce((sum, line) => sum + Number(line), 0) / 1024,
  }
}
