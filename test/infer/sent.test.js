const assert = require('node:assert/strict')
const { assertValid, ref } = require('../support/documents')
const { brief, specOf, typedProject } = require('../support/typed')

const app = `
import express, { type Request } from 'express'
;(BigInt.prototype as any).toJSON = function () { return this.toString() }
interface Upload { data: Buffer; size: bigint; spot: Spot }
interface Thumb { data: Buffer }
/**
 * @example
 * if (spot.height > 0) climb(spot)
 * @example { "height": "high" }
 * @example { "height": 1 }
 */
interface Spot {
  /** @example 12 @example -1 @minimum 0 */
  height: number
  /** @example rgb(0, 0, 0) @example toColour(spot) */
  colour?: string
  /** @example soon */
  at?: Date
}
export const app = express()
app.post('/both', (req: Request<{}, unknown, Upload>, res) => { res.json(req.body) })
app.get('/thumb', (req, res) => { res.json({} as Thumb) })
app.get('/bytes', (req, res) => { res.send(Buffer.from('')) })
`

describe('what types say is sent', () => {
  const project = typedProject({ 'app.ts': app })
  const schemaIn = ({ content }) => Object.values(content)[0].schema
  let document, schemas
  before(async () => {
    ;({ document } = await specOf(project, 'app.ts'))
    ;({ schemas } = document.components)
  })

  it('gives a type two components where its JSON differs', async () => {
    const { requestBody, responses } = document.paths['/both'].post
    assert.deepEqual(schemaIn(requestBody), ref('Upload'))
    assert.deepEqual(schemaIn(responses[200]), ref('Upload_json'))
    assert.equal(brief(schemas.Upload), '{data:binary,size:int64,spot:Spot}')
    assert.equal(
      brief(schemas.Upload_json),
      '{data:{type:Buffer,data:integer[]},size:string,spot:Spot}',
    )
    await assertValid(document)
  })

  it('keeps the name of a type that is only sent', () =>
    assert.equal(brief(schemas.Thumb), '{data:{type:Buffer,data:integer[]}}'))

  it('keeps a whole body binary', () =>
    assert.equal(brief(schemaIn(document.paths['/bytes'].get.responses[200])), 'binary'))

  it('keeps only the examples that are values and fit', () => {
    const { examples, properties } = schemas.Spot
    assert.deepEqual(examples, [{ height: 1 }])
    assert.deepEqual(
      Object.values(properties).map((each) => each.examples),
      [[12], ['rgb(0, 0, 0)'], undefined],
    )
  })
})
