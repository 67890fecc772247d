import type { Library } from './library'

export const prisma: Library = { name: 'prisma', packages: [] }
