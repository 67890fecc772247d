import { debuglog } from 'node:util'
import { messageOf } from '../../errors'
import type { Manifest } from '../manifest'
import type { Reading } from './apply-blocks'
import { findBlocks, type Project } from './find-blocks'
import { Remarks } from './remarks'

/** Gives a manifest with what blocks add to it, and what is wrong in them. */
export type AddBlocks = (
  manifest: Manifest,
  readings: Reading[],
) => { manifest: Manifest; remarks: string[] }

/** Looks for an app's `@openapi` blocks. Gives undefined if it has none. No fault in them costs the document. */
export function openBlocks(project: Project): AddBlocks | undefined {
  const failed = (manifest: Manifest, error: unknown): ReturnType<AddBlocks> => {
    debuglog('routebook')('%O', error)
    return { manifest, remarks: [`The blocks could not be read: ${messageOf(error)}.`] }
  }
  let found: ReturnType<typeof findBlocks>
  try {
    found = findBlocks(project)
  } catch (error) {
    return (manifest) => failed(manifest, error)
  }
  const { blocks, settings } = found
  if (blocks.length === 0 && settings.length === 0) return undefined
  return (manifest, readings) => {
    try {
      const { applyBlocks } = require('./apply-blocks') as typeof import('./apply-blocks')
      const remarks = new Remarks()
      const merged = applyBlocks(manifest, readings, blocks, settings, remarks)
      return { manifest: merged, remarks: remarks.lines() }
    } catch (error) {
      return failed(manifest, error)
    }
  }
}
