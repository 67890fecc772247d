import { randomUUID } from 'node:crypto'
import { Router } from 'express'
import { z } from 'zod'
import { HttpError } from '../middleware/errors.js'
import { validate } from '../middleware/validate.js'
import { hashPassword, passwordMatches } from '../passwords.js'
import { signToken } from '../tokens.js'

const Credentials = z.object({
  username: z.string().regex(/^[a-z0-9]{3,20}$/),
  password: z.string().min(12).max(200),
})

const users = new Map()

async function signUp(req, res) {
  const { username } = req.body
  const password = await hashPassword(req.body.password)
  if (users.has(username)) throw new HttpError(409, 'That name is taken')
  const id = randomUUID()
  users.set(username, { id, password })
  res.status(201).json({ id, username })
}

async function logIn(req, res) {
  const user = users.get(req.body.username)
  if (!user || !(await passwordMatches(req.body.password, user.password)))
    throw new HttpError(401, 'Wrong name or password')
  res.json({ token: signToken(user.id) })
}

export const accounts = Router()

accounts.post('/', validate(Credentials), signUp)
accounts.post('/login', validate(Credentials), logIn)
