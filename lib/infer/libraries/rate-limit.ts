import type { Library } from './library'

export const rateLimit: Library = { name: 'rate-limit', packages: [] }
