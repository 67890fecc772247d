/**
 * Something that holds until it is shown to fail. Schemas refer to one another in circles, and a
 * circle with no fault in it holds. The work waits in a queue, so a long chain needs no deep stack.
 */
export class Claim {
  hasFailed = false
  private readonly watchers: (() => void)[] = []

  constructor(private readonly queue: (() => void)[]) {}

  fail(): void {
    if (this.hasFailed) return
    this.hasFailed = true
    for (const watcher of this.watchers) this.queue.push(watcher)
  }

  /** Makes this fail if the other does. */
  needs(other: Claim): Claim {
    other.onFailure(() => this.fail())
    return other
  }

  /** Gives a claim that one option holds, which this needs. Each is tried once those before it fail. */
  needsOne<T>(options: T[], claimOf: (option: T) => Claim): Claim {
    const choice = new Claim(this.queue)
    const attempt = (index: number): void => {
      if (index < options.length) claimOf(options[index] as T).onFailure(() => attempt(index + 1))
      else choice.fail()
    }
    attempt(0)
    return this.needs(choice)
  }

  private onFailure(watcher: () => void): void {
    ;(this.hasFailed ? this.queue : this.watchers).push(watcher)
  }
}
