import type { Library } from './library'

export const joi: Library = { name: 'joi', packages: [] }
