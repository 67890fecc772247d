import { Router, type Request, type Response } from 'express'
import createError from 'http-errors'
import type { NewPet, Pet, Species, Visit } from './model'
import { oapi } from './openapi'

interface ById {
  /** @integer */
  id: number
}

interface Filter {
  species?: Species
  /**
   * How many to list at most.
   * @integer
   * @minimum 1
   */
  limit?: number
}

const all: Pet[] = [{ id: 1, name: 'Biscuit', species: 'dog', arrived: new Date() }]
const booked = new Map<Pet, Visit[]>()

function find(id: number): Pet {
  const pet = all.find((each) => each.id === id)
  if (!pet) throw createError(404, `There is no pet ${id}.`)
  return pet
}

export const pets = Router().use(oapi.path({ tags: ['Pets'] }))

/** List the pets. */
pets.get('/', oapi.validPath(), (req: Request<object, Pet[], unknown, Filter>, res: Response) => {
  const { species, limit } = req.query
  res.json(all.filter((pet) => !species || pet.species === species).slice(0, limit))
})

/** Take in a pet. */
pets.post('/', oapi.validPath(), (req: Request<object, Pet, NewPet>, res: Response) => {
  const { name, species } = req.body
  const pet = { id: all.length + 1, name, species, arrived: new Date() }
  all.push(pet)
  res.status(201).json(pet)
})

/** Show one pet. */
pets.get('/:id', oapi.validPath(), (req: Request<ById>, res: Response) => {
  res.json(find(req.params.id))
})

const visits = Router({ mergeParams: true }).use(oapi.path({ tags: ['Visits'] }))

/** Book a visit to the vet. */
visits.post('/', oapi.validPath(), (req: Request<ById, Visit[], Visit>, res: Response) => {
  const pet = find(req.params.id)
  const planned = [...(booked.get(pet) ?? []), req.body].slice(-10)
  booked.set(pet, planned)
  res.status(201).json(planned)
})

pets.use('/:id/visits', visits)
