/** Gives the warnings that routebook emits while `action` runs. */
async function warningsOf(action) {
  const warnings = []
  const note = (warning) => warning.name === 'RoutebookWarning' && warnings.push(warning)
  process.on('warning', note)
  try {
    await action()
    await new Promise(setImmediate)
  } finally {
    process.off('warning', note)
  }
  return warnings
}

module.exports = { warningsOf }
