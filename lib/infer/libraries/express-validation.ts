import type { Library } from './library'

export const expressValidation: Library = { name: 'express-validation', packages: [] }
