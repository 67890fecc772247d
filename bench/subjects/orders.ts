/** An order of about 600 bytes. Its ids and the keys of `stock` are new each time. */
export function orderOf(n: number): object {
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
      [`w-${n}`]: 1,
      [`bin${n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'.charAt(Number(digit)))}`]: 2,
    },
  }
}
