import type { Driver } from '../driver'
import { parseLeniently } from '../patch'
import { resp } from '../protocols/resp'

export const ioredis: Driver = {
  packages: ['ioredis'],
  protocol: resp,
  adapt: {
    ioredis({ load }) {
      parseLeniently(load('built/utils/index.js'), 'parseURL', 'redis://localhost')
    },
  },
}
