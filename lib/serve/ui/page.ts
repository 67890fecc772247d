import type { Ui } from './ui'

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`)
}

export function initFileOf({ name }: Ui): string {
  return `${name}-init.js`
}

/** Writes the page. It has no inline script or style, so a strict Content-Security-Policy allows it. */
export function page(ui: Ui, title: string, folder: string): string {
  const { styles, scripts, icon } = ui.links
  const at = escapeHtml(folder)
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
${styles.map((name) => `<link rel="stylesheet" href="${at}${name}">`).join('\n')}
<link rel="icon" type="image/png" href="${icon ? at + icon : 'data:,'}">
</head>
<body>
<div id="${ui.name}"></div>
${[...scripts, initFileOf(ui)].map((name) => `<script src="${at}${name}"></script>`).join('\n')}
</body>
</html>
`
}

/** Writes the script that starts the UI. Both URLs are relative to the script's own. */
export function initScript(ui: Ui, documentUrl: string, server: string | undefined): string {
  return `const script = document.currentScript.src
window.onload = ${ui.isAsync ? 'async ' : ''}function () {
  const documentUrl = new URL(${JSON.stringify(documentUrl)}, script).href
  const server = ${JSON.stringify(server ?? null)}
  const servers = server && [{ url: new URL(server, script).href.replace(/\\/$/, '') }]
  ${ui.start}
}
`
}
