// Each kind declares `T`, and has samples of JSON that its schema must accept and must reject.
const at = '2026-01-02T03:04:05.000Z'

const ALIASES = `
/** @integer @minimum 0 */
type Count = number
/** @format email */
type Email = string
/** @pattern ^[a-z]+$ */
type Word = string
/** @maxLength 3 */
type Short = string
`
/** Makes a kind of rows that each have a type, a value that fits it, and values that do not. */
const rows = (declarations, table) => [
  `${ALIASES}${declarations}\ninterface T {\n${table.map(([type], index) => `p${index}?: ${type}`).join('\n')}\n}`,
  table.map(([, good], index) => ({ [`p${index}`]: good })),
  table.flatMap(([, , ...bad], index) => bad.map((each) => ({ [`p${index}`]: each }))),
]
const buffer = JSON.parse(JSON.stringify(Buffer.from('a')))
const errorOf = ({ z }) =>
  JSON.parse(JSON.stringify(z.object({ a: z.string() }).safeParse({}).error))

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
  bytes: rows('interface Held { b: Buffer; next?: Held }', [
    ['Buffer', buffer, '', {}],
    ['Buffer | null', null, ''],
    ['Buffer | Blob', buffer, ''],
    ['Blob | File', {}, ''],
    ['Uint8Array', { 0: 1 }, '', [1]],
    ['Held[]', [{ b: buffer, next: { b: buffer } }], [{ b: buffer, next: { b: '' } }]],
  ]),
  'errors of Zod': rows(
    "import type { ZodError } from 'zod'; import type { ZodError as Old } from 'zod/v3'",
    [
      ['ZodError', errorOf(require('zod')), errorOf(require('zod/v3'))],
      ['Old', errorOf(require('zod/v3')), errorOf(require('zod'))],
    ],
  ),
  'tags of aliases in containers': rows(
    `type Counts = Record<string, Count>
    type Words = Word[]
    interface List extends Array<Count> {}
    /** @maximum 9 @minimum -5 */
    type Digit = Count
    /** @minItems 1 @maxLength 2 */
    type Some = Words
    interface Open { a: 1 }
    /** @additionalProperties false */
    type Closed = Open`,
    [
      ['Count[][]', [[1]], [[-1]]],
      ['ReadonlyArray<Count | null>', [1, null], [1.5]],
      ['Record<string, Count>', { a: 1 }, { a: -1 }],
      ["Record<'a', Count[]>", { a: [1] }, { a: [-1] }],
      ['{ [key: string]: Count }', { a: 1 }, { a: -1 }],
      ['Counts', { a: 1 }, { a: -1 }],
      ['List', [1], [-1]],
      ['[Count, number, Word?]', [1, -1, 'a'], [-1, 1], [1, 1, 'A']],
      ['[...[number, Count], ...rest: Word[]]', [-1, 1, 'a'], [1, -1], [1, 1, 'A']],
      ['Digit', 9, 10, -1, 1.5],
      ['Some', ['a'], [], ['A'], ['abc']],
      ['Closed', { a: 1 }, { a: 1, b: 1 }],
    ],
  ),
  'tags of aliases in unions': rows("type Limit = Count | 'all'; type Login = Email | Word", [
    ['Count | Word', 'a', -1, 'A'],
    ['Login | null', 'a@example.test', 'A'],
    ['Login | null', null, 1],
    ['Email | Word', 'a', 'A'],
    ['Count | -1', -1, -2],
    ['Count | number', -1.5, ''],
    ['Limit', 'all', -1],
    ['Word | Word[]', ['a'], ['A'], 'A'],
    ['Email[] | Word[]', ['a'], ['a', 'a@example.test']],
  ]),
  'tags of aliases in generics and mapped types': rows(
    `interface Box<V = Count> { v: V }
    interface Tree<V> { v: V; kids: Tree<V>[] }
    interface Heir extends Box<Count> {}
    type Maybe<V> = V | null
    type Many<V> = V | V[]
    type Result<V> = { ok: 'y'; v: V } | { ok: 'n' }
    /** @minItems 1 */
    type Filled<V> = V[]
    type Deep<V> = V extends (infer U)[] ? Deep<U>[] : V extends object ? { [K in keyof V]?: Deep<V[K]> } : V
    interface User {
      n: Count
      /** @maxLength 2 */
      w: Word
    }`,
    [
      ['Box<Count>', { v: 1 }, { v: -1 }],
      ['Box<number>', { v: -1 }, { v: '' }],
      ['Box', { v: 1 }, { v: -1 }],
      ['Box<Box<Count[]>>', { v: { v: [1] } }, { v: { v: [-1] } }],
      ['Tree<Count>', { v: 1, kids: [] }, { v: 1, kids: [{ v: -1, kids: [] }] }],
      ['Tree<Count | null>', { v: null, kids: [] }, { v: 1, kids: [{ v: -1, kids: [] }] }],
      ['Tree<number | null>', { v: -1, kids: [{ v: -1, kids: [] }] }, {}],
      ['Heir', { v: 1 }, { v: -1 }],
      ['Maybe<Count>', null, -1],
      ['Maybe<number>', -1, ''],
      ['Many<Count>', [1], [-1], -1],
      ['Result<Count>', { ok: 'y', v: 1 }, { ok: 'y', v: -1 }],
      ['Result<number>', { ok: 'y', v: -1 }, { ok: 'y' }],
      ['Filled<Count>', [1], [], [-1]],
      ['Partial<User>', {}, { n: -1 }, { w: 'abc' }],
      ["Pick<Box<Count>, 'v'>", { v: 1 }, { v: -1 }],
      ['Partial<Record<string, Count>>', { a: 1 }, { a: -1 }],
      ['Readonly<Count[]>', [1], [-1]],
      ["Omit<User, 'n'> & { n: number }", { n: -1, w: 'a' }, { n: 1, w: 'A' }],
      ["User['w']", 'a', 'A', 'abc'],
      ['NonNullable<Maybe<Count>>', 1, -1, null],
      ['Deep<{ a: Box<Count>[] }>', { a: [{}] }, { a: [{ v: -1 }] }],
    ],
  ),
  'intersections that narrow': rows(
    `/** @pattern ^a */
    type FromA = string
    /** @minLength 2 */
    type Id = Word & { __brand: 'Id' }
    /** @maxProperties 1 */
    interface Few { a?: 1 }
    interface Low {
      /** @maximum 5 */
      n: number
    }`,
    [
      ['Word & Short', 'abc', 'A', 'abcd'],
      ['Word & FromA', 'ab', 'b', 'aB'],
      ['Id[]', ['ab'], ['a'], ['AB']],
      ['Low & { n: Count }', { n: 5 }, { n: 6 }, { n: -1 }],
      ['Partial<{ n: Count } & Low>', { n: 5 }, { n: 6 }, { n: -1 }],
      ['{ a: object[] } & { a: Low[] }', { a: [{ n: 1 }] }, { a: [{ n: '' }] }],
      ['Few & { b?: 1 }', { b: 1 }, { a: 1, b: 1 }],
      ['`a${string}` & `${string}z`', 'az', 'a', 'z'],
      ['unknown[] & [Count]', [1], [], [-1]],
      ['string[] & { 0: string }', [''], []],
    ],
  ),
  'never properties': rows('type Without<V> = { [K in keyof V]?: never }', [
    ['{ a: string; b?: never }', { a: '' }, { a: '', b: 1 }, { a: '', b: null }],
    ['{ a: 1; b?: never } | { b: 1; a?: undefined }', { b: 1 }, { a: 1, b: 1 }],
    ['{ a: 1 } & Without<{ b: 1 }>', { a: 1 }, { a: 1, b: 1 }],
  ]),
  'bit flags': rows(
    `enum Shifted { A = 1 << 0, B = 1 << 1 }
    enum Doubled { None = 0, A = 1, B = 2, C = 4 }
    enum Gaps { A = 1 << 0, B = 1 << 3, Top = 1 << 31 }
    enum Joined { A = 1, B = 2 }
    export const both = Joined.A | Joined.B
    enum Counted { A = 1, B = 2, C = 3, D = 4 }
    enum Plain { A, B, C }
    enum Sizes { A = 256, B = 512, C = 1024 }`,
    [
      ['Shifted', 3, 4, -1, 1.5],
      ['Doubled | null', 7, 8],
      ['Required<{ a?: Doubled }>', { a: 5 }, { a: 8 }],
      ['Doubled.A | Doubled.B', 2, 3],
      ['Gaps', 9 | (1 << 31), 2],
      ['Joined', 3, 4],
      ['Counted', 4, 5, 0],
      ['Plain', 2, 3],
      ['Sizes', 512, 768],
    ],
  ),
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
