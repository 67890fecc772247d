import { ZodError } from 'zod'

export class HttpError extends Error {
  constructor(status, message) {
    super(message)
    this.status = status
  }
}

export function handleError(error, req, res, next) {
  if (res.headersSent) return next(error)
  if (error instanceof ZodError) {
    const fields = error.issues.map(({ path, message }) => ({ name: path.join('.'), message }))
    return res.status(422).json({ error: 'The request is not valid', fields })
  }
  // Besides ours, these are the refusals of Express itself, such as for JSON that does not parse.
  if (error.status < 500) return res.status(error.status).json({ error: error.message })
  console.error(error)
  res.status(500).json({ error: 'Something went wrong' })
}
