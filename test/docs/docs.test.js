const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const path = require('node:path')
const { shop } = require('../support/mcp')
const { makeProject, root } = require('../support/project')
const { briefOperation } = require('../support/typed')
const { fileNameOf } = require('../support/walk-through')

const pages = [
  'README.md',
  ...fs
    .readdirSync(path.join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]
const read = (page) => fs.readFileSync(path.join(root, page), 'utf8')
const blocksOf = (...languages) =>
  pages.flatMap((page) =>
    [...read(page).matchAll(/^```(\w+)\n([^]*?)^```/gm)]
      // A block that names its file is run with its page, by walk-through.test.js.
      .filter(([, language, code]) => languages.includes(language) && !fileNameOf(code))
      .map(([, language, code], index) => ({
        file: `${path.basename(page, '.md')}-${index + 1}.${language}`,
        code,
      })),
  )

describe('the manual', function () {
  this.timeout(120000)
  const blocks = blocksOf('js', 'ts')
  const packages = ['tsx', 'http-errors', '@types/http-errors', 'prom-client', '@opentelemetry/api']
  const project = makeProject(
    {
      ...Object.fromEntries(blocks.map(({ file, code }) => [file, code])),
      'package.json': { type: 'module' },
      'tsconfig.json': {
        compilerOptions: {
          strict: true,
          checkJs: true,
          noEmit: true,
          skipLibCheck: true,
          module: 'node20',
          types: ['node'],
        },
      },
      'openapi.yaml': shop('http://localhost'),
      'routebook.types.json': {
        format: 'routebook-types',
        version: 1,
        routes: {},
        exports: {},
        components: { schemas: {} },
      },
    },
    Object.fromEntries(packages.map((name) => [name, name])),
  )

  it('has code that type-checks', async () =>
    assert.deepEqual(await project.tsc(), { code: 0, stdout: '', stderr: '' }))

  // One that listens would never end, and its port may be taken.
  for (const { file } of blocks.filter(({ code }) => !code.includes('.listen('))) {
    it(`has code that runs: ${file}`, () => {
      const { status, stderr } = spawnSync(process.execPath, ['--import', 'tsx', file], {
        cwd: project.folder,
        encoding: 'utf8',
        input: '',
        timeout: 30000,
      })
      assert.equal(status, 0, stderr)
    })
  }

  it('quotes the examples as they are', () => {
    const quotes = [...read('README.md').matchAll(/^```js\n\/\/ (examples\/.*)\n([^]*?)^```/gm)]
    assert.notEqual(quotes.length, 0)
    for (const [, file, code] of quotes)
      for (const passage of code.split('\n\n')) assert.ok(read(file).includes(passage), passage)
  })

  it('has one line that makes an app serve its docs', async () => {
    const { code } = blocks.find(({ file }) => file === 'README-1.js')
    const served = makeProject({
      'app.mjs': `${code}
        app.get('/pets', (req, res) => res.json({ total: 0 }))
        const server = app.listen(0, '127.0.0.1', async () => {
          const get = (path) => fetch(\`http://127.0.0.1:\${server.address().port}\${path}\`)
          const page = await (await get('/openapi')).text()
          console.log(JSON.stringify({ page, ...(await (await get('/openapi.json')).json()) }))
          process.exit()
        })`,
    })
    const { page, paths } = JSON.parse((await served.node(['app.mjs'])).stdout)
    assert.match(page, /swagger-ui/)
    assert.equal(briefOperation(paths['/pets'].get), '200 {total:number}')
  })

  it('has JSON that parses, and commands and flags that exist', () => {
    for (const { code } of blocksOf('json')) JSON.parse(code)
    const commands = read('test/surface/commands.txt')
      .split('\n')
      .map((line) => line.split(':'))
    for (const [line] of blocksOf('sh').flatMap(({ code }) => [
      ...code.matchAll(/(?<=npx )routebook .*/g),
    ])) {
      const [name, flags] = commands.findLast(([each]) => `${line} `.startsWith(`${each} `))
      assert.notEqual(name, 'routebook', line)
      for (const flag of line.match(/(?<= )--?[a-z-]+/g) ?? [])
        assert.ok(flags.split(/[ |]/).includes(flag), `${line}: ${flag}`)
    }
  })

  it('has links that lead somewhere, and one to each page from the README', () => {
    for (const page of pages) {
      assert.ok(page === 'README.md' || read('README.md').includes(`(${page})`), page)
      for (const [link, file, anchor] of read(page).matchAll(
        /\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g,
      )) {
        const target = file ? path.join(path.dirname(page), file) : page
        assert.ok(fs.existsSync(path.join(root, target)), `${page}: ${link}`)
        const headings =
          anchor &&
          read(target)
            .match(/^#+ .*/gm)
            .map((line) =>
              line
                .replace(/^#+ |[^\w -]/g, '')
                .replaceAll(' ', '-')
                .toLowerCase(),
            )
        assert.ok(!anchor || headings.includes(anchor), `${page}: ${link}`)
      }
    }
  })
})
