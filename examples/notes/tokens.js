import jwt from 'jsonwebtoken'

const secret = process.env.JWT_SECRET
if (!secret) throw new Error('Set JWT_SECRET to a long random text')

export const signToken = (userId) => jwt.sign({}, secret, { subject: userId, expiresIn: '1h' })

export const verifyToken = (token) => jwt.verify(token, secret, { algorithms: ['HS256'] })
