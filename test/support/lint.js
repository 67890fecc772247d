/** Gives the errors of Redocly's recommended rules, as `rule pointer`. */
async function lintErrors(document) {
  const { createConfig, lintFromString } = await import('@redocly/openapi-core')
  const config = await createConfig({ extends: ['recommended'] })
  const problems = await lintFromString({ source: JSON.stringify(document), config })
  return problems
    .filter(({ severity }) => severity === 'error')
    .map(({ ruleId, location }) => `${ruleId} ${location[0].pointer}`)
}

module.exports = { lintErrors }
