import type { Library } from './library'

export const expressJwt: Library = { name: 'express-jwt', packages: [] }
