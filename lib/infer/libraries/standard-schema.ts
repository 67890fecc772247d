import type { Library } from './library'

export const standardSchema: Library = { name: 'standard-schema', packages: [] }
