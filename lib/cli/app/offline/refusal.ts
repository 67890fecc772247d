/** Makes the error of a refused connection, which apps and drivers already know how to treat. */
export function refusal(location: string, syscall = 'connect'): NodeJS.ErrnoException {
  const message = `${syscall} ECONNREFUSED ${location}: routebook is reading the app offline`
  return Object.assign(new Error(message), { code: 'ECONNREFUSED', syscall })
}
