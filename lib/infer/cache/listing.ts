// A folder is listed in search of some kinds of file. A new file of another kind changes no reading.
let sought: string | undefined

/** Runs a search of folders that can find only files whose names have one of these endings. */
export function seeking<T>(endings: readonly string[] | undefined, search: () => T): T {
  sought = endings?.join(' ')
  try {
    return search()
  } finally {
    sought = undefined
  }
}

/** The endings of the search that is running, with spaces between them. */
export function soughtEndings(): string | undefined {
  return sought
}

/** Gives endings of which every match of some globs has one, or undefined if a match could end anyhow. */
export function endingsOf(patterns: string[]): string[] | undefined {
  const endings = patterns.flatMap((pattern) => {
    if (pattern.includes('|')) return ''
    const choices = /\.\{([\w,]+)\}$/.exec(pattern)?.[1]?.split(',')
    return choices?.map((each) => `.${each}`) ?? /[\w.-]*$/.exec(pattern)?.[0] ?? ''
  })
  return endings.includes('') ? undefined : [...new Set(endings)]
}
