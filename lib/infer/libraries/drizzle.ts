import type { Library } from './library'

export const drizzle: Library = { name: 'drizzle', packages: [] }
