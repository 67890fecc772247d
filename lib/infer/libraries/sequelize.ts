import type { Library } from './library'

export const sequelize: Library = { name: 'sequelize', packages: [] }
