import { relative, sep } from 'node:path'
import { groupBy } from '../../group'

/** What is wrong in an app's blocks, as lines for people. */
export class Remarks {
  private readonly all = new Map<string, { where: string; text: string; isSlip: boolean }>()

  whereIs(file: string, line: number): string {
    return `${relative('.', file).replaceAll(sep, '/')}:${line}`
  }

  /** A slip of form tends to be a habit, so it is told once, however often it is made. */
  add(where: string, text: string, isSlip = false): void {
    this.all.set(`${where} ${text}`, { where, text, isSlip })
  }

  lines(): string[] {
    const sorted = [...this.all.values()].sort((a, b) =>
      a.where.localeCompare(b.where, 'en', { numeric: true }),
    )
    const groups = groupBy(sorted, (each) => (each.isSlip ? each.text : each))
    return [...groups.values()].flatMap(([first, ...rest]) => {
      const more = rest.length > 0 ? ` (and ${rest.length} more like it)` : ''
      return first ? `${first.where}  ${first.text}${more}.` : []
    })
  }
}
