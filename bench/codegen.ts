import { dirname, join } from 'node:path'
import { largeDocument } from './large-document'
import { compare, compareCosts, inTurns, runNode, type Figure } from './measure'
import { CLI, costOf, scratch } from './scratch'

const folderOf = (operations: number): string =>
  scratch({
    'api.json': JSON.stringify(largeDocument(operations)),
    'old.json': JSON.stringify(largeDocument(operations, true)),
  })

export async function importing(): Promise<Figure[]> {
  const folder = folderOf(1000)
  const theirs = join(dirname(require.resolve('openapi-typescript/package.json')), 'bin/cli.js')
  const commands = [[CLI, 'import'], [theirs]].map((start) => [
    ...start,
    'api.json',
    '-o',
    'api.ts',
  ])
  const [a, b] = await inTurns(5, commands, (args) => runNode(args, folder).ms)
  return [compare('import of 1,000 operations, over openapi-typescript', '<= 1', 'ms', a, b)]
}

export async function largeDocuments(): Promise<Figure[]> {
  const folders = [folderOf(10000), folderOf(1000)]
  const figures: Figure[] = []
  for (const args of [
    ['import', 'api.json', '-o', 'api.ts'],
    ['schemas', '--input', 'api.json', '--collections', 'paths', '--output', 'out'],
    ['diff', 'old.json', 'api.json'],
  ]) {
    const [large, small] = await inTurns(3, folders, (folder) => costOf([CLI, ...args], folder))
    const what = `${args[0] ?? ''}, 10,000 operations over 1,000`
    figures.push(...compareCosts(what, '<= 12', large, small))
  }
  return figures
}
