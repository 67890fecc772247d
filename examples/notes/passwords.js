import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'

const derive = (password, salt) => promisify(scrypt)(password, salt, 64, { p: 5 })

export async function hashPassword(password) {
  const salt = randomBytes(16)
  return { salt, hash: await derive(password, salt) }
}

export const passwordMatches = async (password, { salt, hash }) =>
  timingSafeEqual(await derive(password, salt), hash)
