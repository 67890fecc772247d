const { json, object, ref } = require('../support/documents')

const [int, text] = [{ type: 'integer' }, { type: 'string' }]
const nasty = '*/ process.exit(9) /* "\' ${x} `\n@deprecated \u2028'
const answer = (schema) => ({ description: 'An answer', ...json(schema) })

module.exports = {
  openapi: '3.0.3',
  info: { title: 'Everything', version: '1' },
  paths: {
    '/': {
      get: { responses: { 200: answer({ type: 'array', items: ref('Tree'), maxItems: 9 }) } },
    },
    '/v1.0/pets/{pet-id}': {
      parameters: [{ name: 'pet-id', in: 'path', required: true, schema: { ...int, minimum: 1 } }],
      put: {
        summary: 'Replace a pet',
        description: nasty,
        operationId: 'putPet',
        parameters: [
          {
            name: 'tags',
            in: 'query',
            explode: false,
            schema: { type: 'array', items: { ...text, maxLength: 3 } },
          },
          { name: 'where', in: 'query', schema: object({ a: text }) },
          { name: 'X-Key', in: 'header', required: true, schema: { ...text, pattern: '^a*/@b$' } },
        ],
        requestBody: { required: true, ...json(ref('Pet')) },
        responses: {
          201: answer(ref('Pet')),
          204: { description: 'Same' },
          404: answer(ref('class')),
          500: answer(ref('../../up')),
          503: answer(ref('class')),
        },
      },
      delete: { responses: { 204: { description: 'Gone' } } },
    },
    '/files/{name}.{ext}:copy': {
      post: {
        parameters: ['name', 'ext'].map((name) => ({
          name,
          in: 'path',
          required: true,
          schema: text,
        })),
        requestBody: {
          content: {
            'multipart/form-data': {
              schema: object({ file: { ...text, format: 'binary' } }, ['file']),
            },
          },
        },
        responses: { 200: { description: 'Text', content: { 'text/csv': { schema: text } } } },
      },
    },
  },
  components: {
    schemas: {
      Pet: {
        description: nasty,
        ...object(
          {
            id: { ...int, format: 'int64', readOnly: true },
            name: { ...text, minLength: 1, example: 'Rex' },
            mood: { ...text, nullable: true, enum: ['ok', nasty, null], default: 'ok' },
            scores: {
              type: 'object',
              additionalProperties: { ...int, maximum: 10, exclusiveMaximum: true },
            },
            owner: ref('class'),
            ['__proto__']: text,
          },
          ['id', 'name'],
        ),
      },
      Tree: object({ children: { type: 'array', items: ref('Tree') }, pet: ref('Pet') }),
      class: { ...object({ code: int }, ['code']), additionalProperties: false },
      '../../up': object({ why: text }),
      Row: {
        ...object({ total: int, label: object({ text }) }),
        additionalProperties: { type: 'array', items: text },
      },
      Told: { allOf: [{ $ref: '#/components/schemas/..~1..~1up' }, { required: ['why'] }] },
      File: { oneOf: [ref('PET'), text] },
      PET: { allOf: [ref('File'), object({ a: text })] },
    },
  },
}
module.exports.paths['/v1.0/pets/{pet-id}'].put.responses[500] = answer({
  $ref: '#/components/schemas/..~1..~1up',
})
