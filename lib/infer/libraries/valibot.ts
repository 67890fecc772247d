import type { Library } from './library'

export const valibot: Library = { name: 'valibot', packages: [] }
