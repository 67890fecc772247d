import { warn } from '../../errors'

export function warnOfLostMount(): void {
  warn(
    'ROUTEBOOK_LOST_MOUNT',
    'A router or app was mounted before routebook was loaded, and this version of Express does ' +
      'not keep where. Its routes are left out. Load routebook first: start Node with ' +
      '--import routebook/register, or make routebook/register the first import.',
  )
}
