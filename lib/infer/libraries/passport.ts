import type { Library } from './library'

export const passport: Library = { name: 'passport', packages: [] }
