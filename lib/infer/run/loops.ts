import { ITEM, keyOf } from './facts'
import { withNames } from './field-names'
import type { Machine } from './machine'
import { mergePaths } from './merge'
import type { Path } from './path'
import { inputsIn, literal, number, type Value } from './values'

const MAX_ITEMS = 40

/** Runs something for each item of a list that is known, and else once or not at all for any item. */
export function forEachItem(
  list: Value,
  path: Path,
  machine: Machine,
  run: (item: Value, path: Path, index: Value) => Path[],
): Path[] {
  const { items, element, isFilled } = machine.elementsOf(list, path)
  if (items && items.length <= MAX_ITEMS)
    return items.reduce(
      (paths, item, index) => mergePaths(paths.flatMap((on) => run(item, on, literal(index)))),
      [path],
    )
  const skipped = isFilled ? [] : [path.fork()]
  // What holds of each item holds of a list that has none.
  for (const { key, as } of inputsIn(list))
    if (!as) skipped[0]?.assume(keyOf(key, ITEM), { presence: 'missing' })
  const round = (item: Value, on: Path): Path[] => run(item, on, number())
  const ran = element.length > 0 ? withNames(element, path, skipped, round) : []
  return mergePaths([...skipped, ...ran])
}
