import type { Library } from './library'

export const ajv: Library = { name: 'ajv', packages: [] }
