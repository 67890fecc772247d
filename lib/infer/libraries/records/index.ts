// What the files of SQL libraries share. A probe gives the shape of a query's rows, since only the app's
// thread has the models.
export * from './given'
export * from './options'
export * from './rows'
export * from './searches'
export * from './shapes'
export * from './steps'
