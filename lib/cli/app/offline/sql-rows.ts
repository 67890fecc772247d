export type Row = Record<string, number>

export function isSelect(sql: string): boolean {
  return /^[\s(]*(?:select|show|with)\b/i.test(sql)
}

/**
 * Gives what an empty database has for a query: no rows, except for a count or a probe such as
 * `SELECT NOW()`, whose one row apps read without checking. Its first column is there, as 0.
 */
export function rowsFor(sql: string): Row[] {
  const isProbe = /^\s*select\b/i.test(sql) && !/\bfrom\b/i.test(sql)
  const isCount = /^\s*select\s+count\s*\(/i.test(sql) && !/\bgroup\s+by\b/i.test(sql)
  if (!isProbe && !isCount) return []
  const [first = ''] = sql.split(/,|\bfrom\b/i)
  const name = /\bas\s+["`]?(\w+)/i.exec(first) ?? /select\s+(\w+)/i.exec(first)
  return [{ [name?.[1] ?? 'value']: 0 }]
}
