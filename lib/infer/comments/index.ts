import { debuglog } from 'node:util'
import { messageOf } from '../../errors'
import type { Manifest } from '../manifest'
import type { Reading } from './apply-blocks'
import { findBlocks, type Project } from './find-blocks'
import { Remarks } from './remarks'

/** Gives a manifest with what the app's `@openapi` blocks add, and what is wrong in them. */
export function withBlocks(
  manifest: Manifest,
  readings: Reading[],
  project: Project,
): { manifest: Manifest; remarks: string[] } {
  try {
    const { blocks, settings } = findBlocks(project)
    if (blocks.length === 0 && settings.length === 0) return { manifest, remarks: [] }
    const { applyBlocks } = require('./apply-blocks') as typeof import('./apply-blocks')
    const remarks = new Remarks(project.root)
    const merged = applyBlocks(manifest, readings, blocks, settings, remarks)
    return { manifest: merged, remarks: remarks.lines() }
  } catch (error) {
    debuglog('routebook')('%O', error)
    return { manifest, remarks: [`The blocks could not be read: ${messageOf(error)}.`] }
  }
}
