/**
 * Browser code that runs ahead of Scalar and Redoc. Over plain HTTP a browser withholds what they
 * count on, and where it has an agent, they would offer that the API.
 */
export const PREPARE_PAGE = `crypto.randomUUID ??= () =>
    'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replace(/x/g, () => (crypto.getRandomValues(new Uint8Array(1))[0] & 15).toString(16))
  navigator.clipboard ??= {
    async writeText(text) {
      const fill = (event) => {
        event.clipboardData.setData('text/plain', text)
        event.preventDefault()
      }
      document.addEventListener('copy', fill)
      const isCopied = document.execCommand('copy')
      document.removeEventListener('copy', fill)
      if (!isCopied) throw new Error('The browser does not let this page copy.')
    },
  }
  for (const each of [document, navigator]) Object.defineProperty(each, 'modelContext', { value: undefined })
  const load = (name) =>
    new Promise((onload, onerror) => {
      document.body.append(Object.assign(document.createElement('script'), { src: new URL(name, script), onload, onerror }))
    })`

/**
 * Both try whether they may compile code, and do without if not. A Content-Security-Policy would
 * report that try as a violation at each visit, so they are told that they may not.
 */
export function withoutEvalProbe(build: string): string {
  return build.replace(/try\{return [\w$.?= ]*\bFunction\([^()]*\),!0\}/g, 'try{return!1}')
}
