const { readApp } = require('../../support/read-app')

/** Writes YAML as a block. */
const block = (yaml, tag = '@openapi') =>
  `/**\n * ${tag}\n${yaml.replace(/^\n/, '').replace(/^/gm, ' * ')}\n */\n`

/** Reads an app, and gives also the problems that `spec` lists. */
async function readBlocks(files, packages) {
  const app = await readApp(files, { 'swagger-jsdoc': 'swagger-jsdoc', ...packages })
  const [, listed = ''] = app.stderr.split(/^\d+ problems? in @openapi blocks:\n/m)
  const problems = listed.split('\n').filter(Boolean)
  /** Gives the problems that have some text, each with the line of source that it points at. */
  const problemsWith = (text) =>
    problems
      .filter((each) => each.includes(text))
      .map((each) => {
        const [, file, line, message] = /^ {2}(\S+):(\d+) {2}(.*)\.$/.exec(each)
        const source = app.project.read(file).split('\n')[line - 1]
        return [source.replace(/^[\s*]+/, '').trim(), message.replace(`${text} `, '')]
      })
  return { ...app, problems, problemsWith }
}

/** Writes out each reference in a part of a document. */
const opened = (node, document) =>
  JSON.parse(JSON.stringify(node), (_, value) =>
    value?.$ref
      ? opened(
          value.$ref
            .split('/')
            .slice(1)
            .reduce((holder, key) => holder[key], document),
          document,
        )
      : value,
  )

module.exports = { block, opened, readBlocks }
