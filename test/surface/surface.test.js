const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const ts = require('typescript')
const { exports: entries, dependencies } = require('../../package.json')
const { makeProject, root } = require('../support/project')

const read = (...names) => fs.readFileSync(path.join(root, ...names), 'utf8')
const textOf = (folder, ending) =>
  fs
    .readdirSync(path.join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => read(folder, name))
    .join('\n')

/** A released line of these files may gain names, and may never lose one. */
function assertPinned(file, lines) {
  const text = `${lines.join('\n')}\n`
  if (process.env.UPDATE_SURFACE) fs.writeFileSync(path.join(__dirname, file), text)
  assert.equal(
    text,
    read('test/surface', file),
    'After an addition, run the tests with UPDATE_SURFACE=1.',
  )
}

describe('the public surface', function () {
  this.timeout(120000)

  it('has these exports and members, each with JSDoc', () => {
    const files = Object.entries(entries).flatMap(([name, entry]) =>
      [entry.require, entry.import, entry]
        .filter((each) => each?.types)
        .map(({ types }) => [
          `routebook${name.slice(1)}${types.endsWith('.mts') ? ' (import)' : ''}`,
          path.join(root, types),
        ]),
    )
    const program = ts.createProgram(
      files.map(([, file]) => file),
      { module: ts.ModuleKind.Node20, types: ['node'], strict: true },
    )
    const checker = program.getTypeChecker()
    const isOwn = (symbol) =>
      symbol.declarations?.some((each) =>
        each.getSourceFile().fileName.startsWith(path.join(root, 'dist').replaceAll('\\', '/')),
      )
    const [lines, members, undocumented] = [[], new Set(), new Set()]
    const note = (symbol, name) =>
      symbol.getDocumentationComment(checker).length || undocumented.add(name)

    for (const [entry, file] of files) {
      const module = checker.getSymbolAtLocation(program.getSourceFile(file))
      const symbols = module ? checker.getExportsOfModule(module) : []
      lines.push(
        `${entry}: ${symbols
          .map(({ name }) => name)
          .sort()
          .join(' ')}`.trim(),
      )
      for (const alias of symbols) {
        const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias
        if (alias.name !== 'default') note(symbol, `${entry} ${alias.name}`)
        if (!(symbol.flags & ts.SymbolFlags.Type)) continue
        const own = checker
          .getDeclaredTypeOfSymbol(symbol)
          .getProperties()
          .filter((each) => isOwn(each) && !each.name.startsWith('#'))
        if (own.length > 0)
          members.add(
            `${entry.includes('markers') ? 'markers.' : ''}${alias.name}: ${own
              .map(({ name }) => name)
              .sort()
              .join(' ')}`,
          )
        for (const member of own) note(member, `${alias.name}.${member.name}`)
      }
    }
    assertPinned('exports.txt', [...lines, '', ...[...members].sort()])
    assert.deepEqual([...undocumented], [])
  })

  it('gives import and require the same values', async () => {
    for (const name of Object.keys(entries).filter((each) => !each.endsWith('.json'))) {
      const [required, imported] = [
        require(`routebook${name.slice(1)}`),
        await import(`routebook${name.slice(1)}`),
      ]
      for (const key of Object.keys(required).filter((each) => each !== 'default'))
        assert.equal(imported[key], required[key], `${name} ${key}`)
    }
  })

  it('has these commands and flags', async () => {
    const project = makeProject({})
    const visit = async (words) => {
      const { stdout } = await project.cli(...words, '--help')
      const name = ['routebook', ...words].join(' ')
      const flags = [...stdout.matchAll(/^ {2}(-\w, )?--[\w-]+/gm)]
        .map(([flag]) => flag.trim().replace(', ', '|'))
        .filter((flag) => flag !== '-h|--help')
      const lines = [`${name}: ${flags.join(' ')}`.trim()]
      for (const [, command] of stdout
        .split('Commands:')[1]
        ?.split('Example:')[0]
        .matchAll(/^ {2}(?!help)([\w-]+)/gm) ?? [])
        lines.push(...(await visit([...words, command])))
      return lines
    }
    assertPinned('commands.txt', await visit([]))
  })

  it('has the codes that the manual lists', () => {
    const codesIn = (text) =>
      [...new Set(text.match(/\b(?:ROUTEBOOK_(?!JOB)[A-Z_]+|BMCP\d{3})\b/g))].sort()
    assert.deepEqual(
      codesIn(textOf('lib', '.ts')),
      codesIn(read('docs/errors.md') + read('docs/mcp.md')),
    )
  })

  it('installs only packages that it uses', () => {
    const built = textOf('dist', '.js') + textOf('dist', '.d.ts')
    assert.deepEqual(
      Object.keys(dependencies).filter(
        (name) => !new RegExp(`(?:require|resolve|import|from)[( ]['"]${name}['"/]`).test(built),
      ),
      [],
    )
  })
})
