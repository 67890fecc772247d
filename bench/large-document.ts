const ref = (name: string): object => ({ $ref: `#/components/schemas/${name}` })
const json = (schema: object): object => ({ content: { 'application/json': { schema } } })
const NOUNS = ['order', 'invoice', 'customer', 'shipment', 'product', 'refund', 'account']

/** Makes a document with four operations and two schemas for each kind of resource. */
export function largeDocument(operations: number, isOlder = false): object {
  const paths: Record<string, object> = {}
  const schemas: Record<string, object> = {
    Problem: { type: 'object', properties: { message: { type: 'string' } } },
  }
  for (let n = 0; n < operations / 4; n++) {
    const noun = NOUNS[n % NOUNS.length] ?? ''
    const properties = {
      name: { type: 'string', maxLength: 80 },
      ...(!(isOlder && n % 10 === 0) && { note: { type: 'string' } }),
      state: { type: 'string', enum: ['open', 'closed'] },
      tags: { type: 'array', items: { type: 'string' } },
      [`field${n}`]: { type: 'integer', description: `Belongs to ${noun} ${n}.` },
    }
    schemas[`New${n}`] = { type: 'object', required: ['name'], properties }
    schemas[`Item${n}`] = {
      type: 'object',
      required: ['id', 'name'],
      properties: { id: { type: 'integer' }, ...properties, parent: ref(`Item${n - (n % 10)}`) },
    }
    const answers = (schema: object): object => ({
      200: { description: 'OK', ...json(schema) },
      404: { description: 'Not found', ...json(ref('Problem')) },
    })
    const write = { requestBody: json(ref(`New${n}`)), responses: answers(ref(`Item${n}`)) }
    paths[`/${noun}s${n}`] = {
      get: {
        summary: `List each ${noun} of group ${n}`,
        parameters: [{ name: 'limit', in: 'query', schema: { type: 'integer' } }],
        responses: answers({ type: 'array', items: ref(`Item${n}`) }),
      },
      post: { summary: `Create a ${noun}`, ...write },
    }
    paths[`/${noun}s${n}/{id}`] = {
      parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }],
      get: { summary: `Get a ${noun}`, responses: answers(ref(`Item${n}`)) },
      put: { summary: `Replace a ${noun}`, ...write },
    }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Large', version: '1' },
    paths,
    components: { schemas },
  }
}
