const MAX_VALUES = 256
const MAX_LENGTH = 8192

/** The secrets that were last in use. They are kept in memory only. */
export class Recent {
  private readonly values = new Set<string>()

  get all(): string[] {
    return [...this.values]
  }

  add(values: string[]): void {
    for (const value of values) {
      this.values.delete(value)
      if (value.length <= MAX_LENGTH) this.values.add(value)
    }
    for (const value of this.values) if (this.values.size > MAX_VALUES) this.values.delete(value)
  }
}
