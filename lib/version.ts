/** The version of routebook. */
export const { version: VERSION } = require('routebook/package.json') as { version: string }
