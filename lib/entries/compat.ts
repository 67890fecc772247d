import './register'
import { makeEntry, type Entry } from '../middleware/entry'

const openapi: Entry = makeEntry({ version: '3.0.0', include: 'annotated', isCompat: true })

export = openapi
