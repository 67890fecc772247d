import type { Library } from './library'

export const typebox: Library = { name: 'typebox', packages: [] }
