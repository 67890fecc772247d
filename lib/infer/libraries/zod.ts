import type { Library } from './library'

export const zod: Library = { name: 'zod', packages: [] }
