// Each kind declares `T`, and has samples of JSON that its schema must accept and must reject.
const at = '2026-01-02T03:04:05.000Z'

module.exports = {
  primitives: [
    'type T = { s: string; n: number; b: boolean; z: null; u: unknown }',
    [{ s: '', n: 1.5, b: false, z: null, u: [] }],
    [{ s: 1, n: 1, b: true, z: null, u: 1 }, {}],
  ],
  'a property named $ref': ['type T = { $ref: string }', [{ $ref: 'a' }], [{ $ref: 1 }, {}]],
  literals: ["type T = 'a' | 1 | true", ['a', 1, true], ['b', 2, false]],
  enums: [
    "enum N { A, B = 5 } const enum S { X = 'x', Y = 'y' } type T = { n: N; s?: S | null; one?: S.X }",
    [
      { n: 5, s: null, one: 'x' },
      { n: 0, s: 'y' },
    ],
    [{ n: 1 }, { n: 'A' }, { n: 0, one: 'y' }],
  ],
  arrays: [
    'interface L extends Array<number> {} type T = { a: readonly string[][]; b?: (number | undefined)[]; c?: L }',
    [{ a: [['x']], b: [1, null], c: [1] }],
    [{ a: ['x'] }, { a: [], c: ['x'] }],
  ],
  tuples: [
    'type T = { a?: [string, number?]; b?: [boolean, ...number[]] }',
    [{ a: ['x'] }, { a: ['x', 1], b: [true, 1, 2] }],
    [{ a: [] }, { a: ['x', 1, 2] }, { b: [1] }, { b: [true, 'x'] }],
  ],
  'optional and nullable': [
    'type T = { a?: string; b: string | null; c: number | undefined }',
    [{ b: null }, { a: '', b: '', c: 1 }],
    [{}, { a: null, b: null }],
  ],
  unions: ['type T = string | number[] | { a: 1 }', ['x', [1], { a: 1 }], [1, ['x'], { a: 2 }]],
  'discriminated unions': [
    "interface Cat { kind: 'cat'; lives: number } type T = Cat | { kind: 'dog' | 'pup'; bark: string }",
    [
      { kind: 'cat', lives: 1 },
      { kind: 'pup', bark: '' },
    ],
    [{ kind: 'cat', bark: '' }, { kind: 'eel' }],
  ],
  intersections: [
    'interface A { a: string } type T = A & { b: number }',
    [{ a: '', b: 1 }],
    [{ a: '' }, { b: 1 }],
  ],
  'index signatures': [
    'type T = { s?: Record<string, number>; n?: { [key: number]: string }; x?: { [key: `x-${string}`]: boolean }; none?: Record<string, never> }',
    [{ s: { a: 1 }, n: { 1: '' }, x: { 'x-a': true }, none: {} }],
    [{ s: { a: '' } }, { n: { 1: 1 } }, { x: { 'x-a': 1 } }, { none: { a: 1 } }],
  ],
  generics: [
    'interface Box<V, K = string> { value: V; key: K } type T = { a: Box<number>; b: Box<Box<boolean>[]> }',
    [{ a: { value: 1, key: '' }, b: { value: [{ value: true, key: '' }], key: '' } }],
    [{ a: { value: '', key: '' }, b: { value: [], key: '' } }],
  ],
  'utility types': [
    "interface U { a: string; b?: number; c: boolean } type T = Required<Pick<U, 'b'>> & Partial<Omit<U, 'b'>>",
    [{ b: 1 }],
    [{}, { b: 1, c: '' }],
  ],
  'mapped and conditional types': [
    'type Flags<V> = { [K in keyof V as `is${Capitalize<K & string>}`]: V[K] extends string ? true : number }; type T = Flags<{ a: string; b: 1 }>',
    [{ isA: true, isB: 1 }],
    [
      { isA: false, isB: 1 },
      { a: '', b: 1 },
    ],
  ],
  'template literals': [
    'type T = { a: `v${number}.(${string})` }',
    [{ a: 'v1.(x)' }],
    [{ a: 'vx.(x)' }, { a: 'v1x(x)' }],
  ],
  brands: [
    "declare const b: unique symbol; type T = { a: string & { __brand: 'Id' }; n: number & { [b]: 1 }; o?: { x: 1 } & { [b]: 1 } }",
    [{ a: '', n: 1, o: { x: 1 } }],
    [{ a: {}, n: 1 }],
  ],
  'z.infer': [
    "import { z } from 'zod'; const S = z.object({ a: z.enum(['x', 'y']), b: z.array(z.object({ c: z.number().optional() })) }); type T = z.infer<typeof S>",
    [{ a: 'x', b: [{}] }],
    [
      { a: 'z', b: [] },
      { a: 'x', b: [{ c: '' }] },
    ],
  ],
  recursion: [
    'type J = string | J[] | { [key: string]: J }; interface T { next?: T; data?: J; n: number }',
    [{ n: 1, next: { n: 2, data: [{ a: [''] }] } }],
    [
      { n: 1, next: {} },
      { n: 1, data: [{ a: [1] }] },
    ],
  ],
  'nameless recursion': [
    'type Deep<V> = { [K in keyof V]?: Deep<V[K]> }; interface N { n: number; next: N } type T = { a: Deep<{ b: N }> }',
    [{ a: { b: { next: { next: {} } } } }],
    [{ a: { b: { next: { next: { n: '' } } } } }],
  ],
  'dates and toJSON': [
    'class Money { cents = 0; toJSON() { return { amount: "1" } } } type T = { at: Date; m: Money; url?: URL }',
    [{ at, m: { amount: '' }, url: 'https://example.test/' }],
    [
      { at: 'soon', m: { amount: '' } },
      { at, m: { cents: 1 } },
    ],
  ],
  'what JSON leaves out': [
    'class T { a = 1; f = () => 1; u: undefined; s = Symbol(); m = new Map<string, 1>(); #p = 1; get g() { return this.#p } h() {} }',
    [{ a: 1, m: {} }],
    [{ m: {} }, { a: 1, m: [] }],
  ],
  bytes: ['type T = { a: Buffer; b: Blob | File }', [{ a: '', b: '' }], [{ a: {}, b: '' }]],
  comments: [
    `/** @integer @minimum 1 */ type Count = number
    interface T {
      /**
       * Write to someone@example.test
       * @format email
       * @maxLength 20
       */
      a?: string | null
      /** @pattern ^[a-z]+$ @minItems 1 */
      b?: string[]
      c?: Count[]
      /** @format int32 */ d?: number
    }`,
    [{ a: 'a@example.test', b: ['a'], c: [1], d: 1 }, { a: null }],
    [
      { a: 'a' },
      { a: 'far-too-long@example.test' },
      { b: [] },
      { b: ['A'] },
      { c: [0] },
      { c: [1.5] },
      { d: 1.5 },
    ],
  ],
  'endless types': [
    'interface Grow<V> { v: V; a?: Grow<V[]>; b?: Grow<[V]>; c?: Grow<{ v: V }> } type T = Grow<number>',
    [{ v: 1, a: { v: [1] } }],
    [{ v: 1, a: { v: 1 } }],
  ],
}
