import type { Library } from './library'

export const multer: Library = { name: 'multer', packages: [] }
