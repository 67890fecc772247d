import type { Library } from './library'

export const oauth2JwtBearer: Library = { name: 'oauth2-jwt-bearer', packages: [] }
