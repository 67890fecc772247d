import type { Driver } from '../driver'
import type { Copy } from '../packages'
import { ioredis } from './ioredis'
import { knex } from './knex'
import { mongodb } from './mongodb'
import { mongoose } from './mongoose'
import { mysql } from './mysql'
import { nodemailer } from './nodemailer'
import { pg } from './pg'
import { prisma } from './prisma'
import { queues } from './queues'
import { redis } from './redis'
import { sequelize } from './sequelize'
import { typeorm } from './typeorm'

export const DRIVERS: Driver[] = [
  ioredis,
  knex,
  mongodb,
  mongoose,
  mysql,
  nodemailer,
  pg,
  prisma,
  queues,
  redis,
  sequelize,
  typeorm,
]

export function driverOf(copy: Copy | undefined): Driver | undefined {
  return copy && DRIVERS.find(({ packages }) => packages.includes(copy.name))
}
