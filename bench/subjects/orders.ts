/** An order of about 600 bytes. Its ids are new each time, and with `newKeys` so are the keys of `stock`. */
export function orderOf(n: number, newKeys: boolean): object {
  const k = newKeys ? n : n % 20
  return {
    id: n,
    state: ['open', 'paid', 'sent'][n % 3],
    placed: new Date(1e12 + n * 1e3).toISOString(),
    customer: { id: `c-${n}`, email: `buyer${n}@example.com`, note: n % 2 ? null : `Note ${n}` },
    lines: [1, 2, 3, 4, 5].map((line) => ({
      sku: `S-${n}-${line}`,
      title: `Article ${line}`,
      count: line,
      price: line * 1.25,
    })),
    stock: {
      [`w-${k}`]: 1,
      [`bin${k.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'.charAt(Number(digit)))}`]: 2,
    },
  }
}
