/** The numerical conventions that SUMO's results depend on. */

export const EPSILON = Number.EPSILON;

/** Rounds halves to the even neighbour, as Python does. */
export function roundToEven(x: number): number {
  return x % 1 === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

/** UTF-8 bytes sort as code points do, which JavaScript's own UTF-16 order does not. */
export function sortByCodePoint(names: Iterable<string>): string[] {
  return Array.from(names, (name) => ({ name, bytes: Buffer.from(name) }))
    .sort((a, b) => Buffer.compare(a.bytes, b.bytes))
    .map(({ name }) => name);
}
