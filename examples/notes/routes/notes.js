import { randomUUID } from 'node:crypto'
import { Router } from 'express'
import { z } from 'zod'
import { HttpError } from '../middleware/errors.js'
import { validate } from '../middleware/validate.js'

const NewNote = z.object({
  title: z.string().min(1).max(80),
  color: z.enum(['yellow', 'blue']).default('yellow'),
})

const Search = z.object({
  text: z.string().default(''),
  limit: z.coerce.number().int().min(1).max(100).default(20),
})

const store = new Map()

const present = ({ id, title, color }) => ({ id, title, color })

function ownNote(req) {
  const note = store.get(req.params.id)
  if (note?.owner !== req.userId) throw new HttpError(404, 'No such note')
  return note
}

function listNotes(req, res) {
  const { text, limit } = Search.parse(req.query)
  const found = [...store.values()].filter(
    (note) => note.owner === req.userId && note.title.includes(text),
  )
  res.json({ total: found.length, notes: found.slice(0, limit).map(present) })
}

function addNote(req, res) {
  const note = { ...req.body, id: randomUUID(), owner: req.userId }
  store.set(note.id, note)
  res.status(201).json(present(note))
}

function getNote(req, res) {
  res.json(present(ownNote(req)))
}

function deleteNote(req, res) {
  store.delete(ownNote(req).id)
  res.status(204).end()
}

export const notes = Router()

notes.get('/', listNotes)
notes.post('/', validate(NewNote), addNote)
notes.get('/:id', getNote)
notes.delete('/:id', deleteNote)
