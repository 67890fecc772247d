import type { Library } from './library'

export const celebrate: Library = { name: 'celebrate', packages: [] }
