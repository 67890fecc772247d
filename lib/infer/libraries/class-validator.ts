import type { Library } from './library'

export const classValidator: Library = { name: 'class-validator', packages: [] }
