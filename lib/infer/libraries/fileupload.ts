import type { Library } from './library'

export const fileupload: Library = { name: 'fileupload', packages: [] }
