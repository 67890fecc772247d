import type { Driver } from '../driver'

/** These connect through another entry's driver, but poll it on timers of their own. */
export const queues: Driver = { packages: ['agenda', '@hokify/agenda', 'bull', 'bullmq'] }
