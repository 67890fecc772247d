const assert = require('node:assert/strict')
const request = require('supertest')
const { assertValid } = require('../support/documents')
const { withExample } = require('../support/example')
const { withAgent } = require('../support/mcp')
const { briefOperation } = require('../support/typed')

describe('the examples', function () {
  this.timeout(90000)

  it('pet shop: serves what it prints, validates from types, counts by route, and serves agents', () =>
    withExample('petstore/server.ts', async (origin, printed) => {
      const urls = printed.match(/http\S+/g)
      assert.deepEqual(
        await Promise.all(urls.map(async (url) => (await fetch(url)).status)),
        [200, 200, 200, 405],
      )
      const { body: document } = await request(origin).get('/openapi.json')
      await assertValid(document)
      assert.deepEqual(Object.keys(document.paths), [
        '/api/pets',
        '/api/pets/{id}',
        '/api/pets/{id}/visits',
      ])
      assert.equal(
        briefOperation(document.paths['/api/pets/{id}/visits'].post),
        'path id:integer; body Visit; 201 Visit[]; 400; 404; 415',
      )
      await request(origin)
        .post('/api/pets')
        .send({ name: 'Ink', species: 'squid' })
        .expect(400, /body.species must be one of/)
      await request(origin).post('/api/pets/1/visits').send({ day: '2026-01-02' }).expect(201)
      await request(origin)
        .get('/api/pets/9')
        .expect(404, /no pet 9/)
      await request(origin)
        .get('/metrics')
        .expect(/_count\{method="GET",route="\/api\/pets\/:id",status="404"\} 1/)
      await withAgent(urls[3], async ({ search, call }) => {
        assert.equal(
          (await search({ query: 'book a vet' })).endpoints[0].path,
          '/api/pets/{id}/visits',
        )
        assert.equal((await call('GET /api/pets/1')).body.name, 'Biscuit')
        assert.equal(
          (await call('POST /api/pets', { body: { name: 'Ink', species: 'cat' } })).simulated,
          true,
        )
      })
    }))

  it('bare router', () =>
    withExample('bare-router.ts', async (origin) => {
      await request(origin).get('/hello/you').expect(200, 'Hello, you, from /hello/:name\n')
      await request(origin)
        .get(`/hello/${'x'.repeat(21)}`)
        .expect(400)
      await request(origin)
        .get('/openapi.json')
        .expect(200, /\/hello\/\{name\}/)
    }))

  it('access control', () =>
    withExample('access-control.ts', async (origin) => {
      await request(origin).get('/reports/1').expect(401)
      await request(origin)
        .get('/REPORTS/1/')
        .set('authorization', 'Bearer demo-reader')
        .expect(200)
      await request(origin)
        .delete('/reports/1')
        .set('authorization', 'Bearer demo-reader')
        .expect(403)
      await request(origin)
        .delete('/reports/1')
        .set('authorization', 'Bearer demo-admin')
        .expect(204)
    }))
})
