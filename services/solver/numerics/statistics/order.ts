/** Order statistics. None of these changes its argument, and none expects NaN. */

export function positions(count: number): Uint32Array {
  return new Uint32Array(count).map((_, i) => i);
}

/** The position of the first largest value. */
export function argmax(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** The position of the first smallest value. */
export function argmin(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[best]) best = i;
  return best;
}

/** The smallest and the largest value. NaN is skipped; with nothing left they are ∞ and −∞. */
export function extent(values: ArrayLike<number>): [min: number, max: number] {
  let [min, max] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < min) min = values[i];
    if (values[i] > max) max = values[i];
  }
  return [min, max];
}

/** The positions that sort `values`. Equal values keep their order in either direction. */
export function argsort(values: ArrayLike<number>, direction: 'ascending' | 'descending' = 'ascending'): Uint32Array {
  const sign = direction === 'ascending' ? 1 : -1;
  return positions(values.length).sort((a, b) => sign * (values[a] - values[b]) || a - b);
}

/** The positions of the `count` largest values, largest first; the earlier of equals wins. Takes O(n log count). */
export function topK(values: ArrayLike<number>, count: number): Uint32Array {
  if (count <= 0) return new Uint32Array(0);
  const best = (candidates: number[]): number[] =>
    candidates.sort((a, b) => values[b] - values[a] || a - b).slice(0, count);
  let kept: number[] = [];
  let bar: number | undefined;
  for (let i = 0; i < values.length; i++) {
    if (bar !== undefined && values[i] <= bar) continue;
    if (kept.push(i) < 2 * count) continue;
    kept = best(kept);
    bar = values[kept[count - 1]];
  }
  return Uint32Array.from(best(kept));
}

/** Ranks from 1. Equal values share the average, the lowest or the highest of their ranks. */
export function ranks(values: ArrayLike<number>, ties: 'average' | 'min' | 'max' = 'average'): Float64Array {
  const order = argsort(values);
  const result = new Float64Array(order.length);
  for (let first = 0, end = 1; first < order.length; first = end++) {
    while (end < order.length && values[order[end]] === values[order[first]]) end++;
    const rank = { average: (first + 1 + end) / 2, min: first + 1, max: end }[ties];
    for (let at = first; at < end; at++) result[order[at]] = rank;
  }
  return result;
}

/** Quantiles by linear interpolation between neighbours, as in NumPy and R. NaN for no values. */
export function quantiles(values: ArrayLike<number>, levels: readonly number[]): number[] {
  const sorted = Float64Array.from(values).sort();
  return levels.map((level) => {
    const at = level * (sorted.length - 1);
    const [below, above] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
    return below === above ? (below ?? Number.NaN) : below + (above - below) * (at - Math.floor(at));
  });
}

export function quantile(values: ArrayLike<number>, level: number): number {
  return quantiles(values, [level])[0];
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}
