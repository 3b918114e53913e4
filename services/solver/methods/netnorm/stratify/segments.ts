/** k-means on a line, solved exactly: the best clusters are stretches of the sorted values. */
import type { Progress } from '../../../numerics/clustering/index.js';

export interface Segment {
  /** The largest value in it. */
  last: number;
  size: number;
  centre: number;
  inertia: number;
}

/** The best split into 1, 2, …, `most` segments, by dynamic programming over the distinct values. */
export function optimalSegments(values: Float64Array, most: number, progress: Progress): Segment[][] {
  const repeats = new Map<number, number>();
  for (const value of values.slice().sort()) repeats.set(value, (repeats.get(value) ?? 0) + 1);
  const distinct = [...repeats.keys()];
  const [sizes, sums, squares] = [0, 1, 2].map((power) => {
    const totals = [0];
    for (const [value, times] of repeats) totals.push(totals[totals.length - 1] + times * value ** power);
    return totals;
  });
  const inertia = (from: number, to: number): number =>
    Math.max(0, squares[to] - squares[from] - (sums[to] - sums[from]) ** 2 / (sizes[to] - sizes[from]));
  const segment = (from: number, to: number): Segment => {
    const size = sizes[to] - sizes[from];
    return { last: distinct[to - 1], size, centre: (sums[to] - sums[from]) / size, inertia: inertia(from, to) };
  };

  // best[to] is the best split of the first `to` distinct values into the present number of segments.
  let best = sizes.map((_, to) => ({ cost: to === 0 ? 0 : Number.POSITIVE_INFINITY, segments: [] as Segment[] }));
  return Array.from({ length: most }, (_, fewer) => {
    const before = best;
    best = before.map((_, to) => {
      let [cost, split] = [Number.POSITIVE_INFINITY, -1];
      for (let from = 0; from < to; from++) {
        const total = before[from].cost + inertia(from, to);
        if (total < cost) [cost, split] = [total, from];
      }
      return { cost, segments: split < 0 ? [] : [...before[split].segments, segment(split, to)] };
    });
    progress((fewer + 1) / most);
    return best[distinct.length].segments;
  });
}
