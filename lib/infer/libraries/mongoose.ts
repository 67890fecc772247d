import type { Library } from './library'

export const mongoose: Library = { name: 'mongoose', packages: [] }
