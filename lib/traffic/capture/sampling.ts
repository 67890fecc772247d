/** Every request is learned from until its operation and status has this many samples. */
export const WARM = 100
/** The share that is taken from then on. */
export const DEFAULT_RATE = 0.01
