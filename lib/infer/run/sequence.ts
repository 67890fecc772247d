import { ts } from 'ts-morph'
import type { Machine } from './machine'
import { merge } from './merge'
import type { Path } from './path'
import { union, type Scope, type Value } from './values'

export interface Row {
  path: Path
  values: Value[]
  /** Whether a spread of unknown length is among them, as one value. */
  isOpen: boolean
  /** Whether the last of them is a spread that is known not to be empty. */
  isFilled?: boolean
}

const MAX_ROWS = 8

/** Evaluates expressions one after another, with their spreads opened. */
export function inTurn(
  nodes: readonly ts.Expression[],
  path: Path,
  scope: Scope,
  machine: Machine,
): Row[] {
  let rows: Row[] = [{ path, values: [], isOpen: false }]
  for (const node of nodes) {
    rows = rows.flatMap(({ path: before, values, isOpen }) => {
      const outcomes = machine.evaluate(
        ts.isSpreadElement(node) ? node.expression : node,
        before,
        scope,
      )
      return merge(outcomes, false).map(({ path: on, value }): Row => {
        if (!ts.isSpreadElement(node)) return { path: on, values: [...values, value], isOpen }
        const { items, element, isFilled } = machine.elementsOf(value, on)
        const opened = [...values, ...(items ?? [element])]
        return { path: on, values: opened, isOpen: isOpen || !items, isFilled }
      })
    })
    if (rows.length > MAX_ROWS) rows = mergeRows(rows)
  }
  return rows
}

function mergeRows(rows: Row[]): Row[] {
  const length = Math.max(...rows.map(({ values }) => values.length))
  const values = Array.from({ length }, (_, index) =>
    union(...rows.map((row) => row.values[index] ?? [])),
  )
  const isOpen = rows.some((row) => row.isOpen)
  return merge(
    rows.map(({ path }) => ({ path, value: [] })),
    false,
    true,
  ).map(({ path }) => ({ path, values, isOpen }))
}
