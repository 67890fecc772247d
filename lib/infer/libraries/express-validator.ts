import type { Library } from './library'

export const expressValidator: Library = { name: 'express-validator', packages: [] }
