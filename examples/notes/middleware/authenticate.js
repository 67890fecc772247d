import { verifyToken } from '../tokens.js'
import { HttpError } from './errors.js'

export function authenticate(req, res, next) {
  const header = req.get('authorization')
  if (!header?.startsWith('Bearer ')) throw new HttpError(401, 'Log in first')
  try {
    req.userId = verifyToken(header.slice('Bearer '.length)).sub
  } catch {
    throw new HttpError(401, 'The token is wrong or has expired')
  }
  next()
}
