import { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import { isOwn, membersOf, type Sources } from '../program'

/** With more flags than this, and gaps between them, the combinations are too many to list. */
const MAX_LISTED_BITS = 10
const BITS = Array.from({ length: 53 }, (_, index) => 2 ** index)

const found = new WeakMap<ts.Type, JsonObject | undefined>()

/** Converts an enum whose members are combined with `|`. Gives undefined for any other type. */
export function convertFlags(type: ts.Type, sources: Sources): JsonObject | undefined {
  if (!type.isUnion() || !(type.flags & ts.TypeFlags.EnumLiteral)) return undefined
  if (!found.has(type)) {
    const values = type.types.flatMap((each) => (each.isNumberLiteral() ? each.value : []))
    const areWhole = values.length === type.types.length && values.every(Number.isSafeInteger)
    found.set(type, areWhole && isFlags(type, values, sources) ? combinations(values) : undefined)
  }
  const schema = found.get(type)
  return schema && { ...schema }
}

/** Puts an enum of flags back together, where a union lists all of its members. */
export function withWholeFlags(members: readonly ts.Type[], sources: Sources): ts.Type[] {
  const wholes = members.map((member) => {
    if (!(member.flags & ts.TypeFlags.EnumLiteral) || !member.isNumberLiteral()) return member
    const whole = sources.checker.getBaseTypeOfLiteralType(member)
    const isWhole =
      convertFlags(whole, sources) && membersOf(whole).every((each) => members.includes(each))
    return isWhole ? whole : member
  })
  return [...new Set(wholes)]
}

function isFlags(type: ts.Type, values: number[], sources: Sources): boolean {
  const written = (type.getSymbol()?.declarations ?? [])
    .filter(ts.isEnumDeclaration)
    .flatMap(({ members }) => members.map(({ initializer }) => initializer?.getText() ?? ''))
  const bits = [...new Set(values)].filter((value) => BITS.includes(value)).sort((a, b) => a - b)
  const mask = bits.reduce((sum, bit) => sum + bit, 0)
  const isSingle = (value: number): boolean => value === 0 || bits.includes(value)
  const isCounted = values.every((value) => value <= values.length) && values.includes(3)
  if (bits.length < 2) return false
  if (written.some((text) => /<<|\||^2\s*\*\*/.test(text))) return true
  if (values.every(isSingle) && written.some((text) => /^0b/i.test(text))) return true
  // 1, 2, 4 is taken for flags. 1, 2, 3, 4 counts, and 256, 512, 1024 are sizes.
  const isDoubling = bits.length > 2 && bits.every((bit, index) => bit === BITS[index])
  if (isDoubling && !isCounted && values.every((value) => isSingle(value) || value === mask))
    return true
  return values.every(isSingle) && isCombined(type, sources)
}

/** Tells whether the app's own code joins members of an enum with `|`. */
function isCombined(type: ts.Type, { program, checker }: Sources): boolean {
  const name = type.getSymbol()?.name.replaceAll('$', '\\$') ?? ''
  const mention = new RegExp(`\\|=?\\s*${name}\\.`)
  const joins = (node: ts.Node): boolean =>
    (ts.isBinaryExpression(node) &&
      /^\|=?$/.test(node.operatorToken.getText()) &&
      membersOf(type).includes(regularTypeOf(node.right, checker))) ||
    !!ts.forEachChild(node, joins)
  return program
    .getSourceFiles()
    .some((file) => isOwn(file) && mention.test(file.text) && joins(file))
}

function regularTypeOf(node: ts.Node, checker: ts.TypeChecker): ts.Type {
  const type = checker.getTypeAtLocation(node)
  return (type as Partial<ts.FreshableType>).regularType ?? type
}

function combinations(values: number[]): JsonObject {
  const positive = [...new Set(values)].filter((value) => value > 0)
  const mask = positive.reduce((all, value) => all | BigInt(value), 0n)
  const bits = BITS.filter((bit) => mask & BigInt(bit))
  const [lowest = 1] = bits
  // `1 << 31` and `~0` are negative, and so is whatever they are joined with.
  const negative = values.filter((value) => value < 0)
  const isRange = negative.length === 0 && Number(mask) === lowest * (2 ** bits.length - 1)
  if (isRange || bits.length > MAX_LISTED_BITS)
    return {
      type: 'integer',
      minimum: Math.min(0, ...negative),
      maximum: Number(mask),
      ...(lowest > 1 && negative.length === 0 && { multipleOf: lowest }),
    }
  const all = new Set([0])
  for (const value of [...bits, ...negative])
    for (const each of [...all]) all.add(Number(BigInt(each) | BigInt(value)))
  return { type: 'integer', enum: [...all].sort((a, b) => a - b) }
}
