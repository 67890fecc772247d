import { realpathSync } from 'node:fs'
import type { Options } from '../../../types/openapi'
import { describeValue, RoutebookError, warn } from '../../errors'
import type { SearchPaths } from './files'
import { redoc } from './redoc'
import { scalar } from './scalar'
import { swaggerUi } from './swagger-ui'
import type { Ui } from './ui'

export const UIS = { 'swagger-ui': swaggerUi, scalar, redoc }

/**
 * Gives the UIs that `htmlui` names, in its order. In compat, or beside Swagger UI, one that cannot
 * be served costs only a warning, since programs may list names there that they count on being passed over.
 */
export function chooseUis({ htmlui, uiFolder }: Options, isCompat: boolean): Ui[] {
  const names = new Set<unknown>(htmlui === true ? ['swagger-ui'] : [htmlui || []].flat())
  const searchPaths = { folder: uiFolder, entry: mainFile() }
  return [...names].flatMap((name) => {
    try {
      return uiNamed(name, searchPaths)
    } catch (error) {
      if (!(error instanceof RoutebookError) || !(isCompat || names.has('swagger-ui'))) throw error
      warn(error.code, error.message)
      return []
    }
  })
}

function uiNamed(name: unknown, searchPaths: SearchPaths): Ui {
  const [, make] = Object.entries(UIS).find(([each]) => each === name) ?? []
  if (make) return make(searchPaths)
  throw new RoutebookError(
    'ROUTEBOOK_BAD_OPTION',
    `The option "htmlui" holds ${describeValue(name)}. The UIs are ${Object.keys(UIS).join(', ')}.`,
  )
}

/** An app may be started from any folder, so its packages are looked for from its main file. */
function mainFile(): string | undefined {
  try {
    return require.main?.filename ?? realpathSync(process.argv[1] ?? '')
  } catch {
    return undefined
  }
}
