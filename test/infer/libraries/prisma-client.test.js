// The command line puts a stand-in in place of a client, but `types: true` meets the real one.
const assert = require('node:assert/strict')
const { getPrismaClient } = require('@prisma/client/runtime/client')
const {
  extensionsOf,
  isClient,
  ownerOf,
} = require('../../../dist/lib/infer/libraries/prisma/client')
const { modelOf } = require('../../../dist/lib/infer/libraries/prisma/models')

/** What `prisma generate` hands to the runtime. */
const config = {
  previewFeatures: [],
  activeProvider: 'sqlite',
  inlineSchema: 'model Tag {\n id Int @id\n name String?\n}',
  runtimeDataModel: { models: { Tag: { fields: [], dbName: null } }, enums: {}, types: {} },
  parameterizationSchema: { strings: [], graph: 'AAAA' },
}

describe("recognising Prisma's own client", () => {
  const adapter = { provider: 'sqlite', adapterName: 'none', connect: assert.fail }
  const newest = () => {}
  let client, extended
  before(() => {
    client = new (getPrismaClient(config))({ adapter })
    extended = client.$extends({ model: { tag: { newest } } })
  })

  it('tells a client from a model', () => {
    assert.deepEqual([client, extended, client.tag].map(isClient), [true, true, false])
    assert.deepEqual(
      [client.tag, extended.tag, client].map((each) => ownerOf(each)?.[1]),
      ['Tag', 'Tag', undefined],
    )
  })

  it('reads its models and extensions', () => {
    for (const each of [client, extended])
      assert.deepEqual(Object.keys(modelOf(each, 'tag').columns), ['id', 'name'])
    assert.equal(extensionsOf(extended, 'model', 'Tag').get('newest'), newest)
  })

  it('runs no trap of another proxy', () => {
    const other = new Proxy({}, { get: assert.fail, has: assert.fail, ownKeys: assert.fail })
    assert.deepEqual([isClient(other), ownerOf(other)], [false, undefined])
  })
})
