import express from 'express'
import { authenticate } from './middleware/authenticate.js'
import { handleError, HttpError } from './middleware/errors.js'
import { accounts } from './routes/accounts.js'
import { notes } from './routes/notes.js'

export const app = express()

app.use(express.json())
app.use('/accounts', accounts)
app.use('/notes', authenticate, notes)
app.use(() => {
  throw new HttpError(404, 'No such route')
})
app.use(handleError)
