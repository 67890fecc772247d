import type { Library } from './library'

export const expressSession: Library = { name: 'express-session', packages: [] }
