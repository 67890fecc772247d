import type { Library } from './library'

export const expressBasicAuth: Library = { name: 'express-basic-auth', packages: [] }
