/** How a project starts its app. */
export interface Launch {
  /** The entry's source. */
  file: string
  /** The folder that it runs in. */
  cwd: string
  /** Where this was found, for a message: `the script "dev"`. */
  origin: string
  /** The package that compiles it, such as `tsx`. */
  runner?: string | undefined
  tsconfig?: string | undefined
  /** Node's flags, each with its value after `=`. */
  flags: string[]
  variables: Record<string, string>
  envFiles: string[]
}

/** Gives the launch of a file with nothing in front of it. */
export function plainLaunch(file: string, cwd: string, origin: string): Launch {
  return { file, cwd, origin, flags: [], variables: {}, envFiles: [] }
}
