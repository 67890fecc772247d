import type { Library } from './library'

export const yup: Library = { name: 'yup', packages: [] }
