import type { Resource } from '../resource'

/** One way to show the document in a browser. */
export interface Ui {
  /** Its name in `htmlui`, and in its address. */
  name: string
  /** The page's title, where the document has none. */
  title: string
  /** Its files by name. No two UIs have one of the same name. */
  files: Map<string, () => Resource>
  /** Which of them the page links to. */
  links: { styles: string[]; scripts: string[]; icon?: string }
  /** What a Content-Security-Policy must allow it beside its own files, by directive. */
  needs: Record<string, string[]>
  /** Browser code that fills `#<name>`. It has `script`, `documentUrl` and `servers` in scope. */
  start: string
  /** Whether `start` has an `await`. Tests written for the predecessor look for a plain function. */
  isAsync?: boolean
}
