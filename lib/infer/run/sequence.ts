import { ts } from 'ts-morph'
import type { Machine } from './machine'
import { merge } from './merge'
import type { Path } from './path'
import { constantOf, union, type Scope, type Value } from './values'

export interface Row {
  path: Path
  values: Value[]
  /** Whether a spread of unknown length is among them, as one value. */
  isOpen: boolean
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
      // A status that is chosen in an argument goes with the facts that chose it.
      const areStatuses = outcomes.every(({ value }) => Number(constantOf(value)) >= 200)
      return merge(outcomes, areStatuses).map(({ path: on, value }): Row => {
        if (!ts.isSpreadElement(node)) return { path: on, values: [...values, value], isOpen }
        const { items, element } = machine.elementsOf(value, on)
        return { path: on, values: [...values, ...(items ?? [element])], isOpen: isOpen || !items }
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
