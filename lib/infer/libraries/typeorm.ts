import type { Library } from './library'

export const typeorm: Library = { name: 'typeorm', packages: [] }
