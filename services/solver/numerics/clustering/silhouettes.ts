import { zeros } from '../../../core/data/matrix.js';
import type { Distance, Progress } from './distances.js';
import { clusterSizes } from './labels.js';

/**
 * Each sample's (b − a) / max(a, b), where a is its mean distance within its cluster and b that to the nearest other.
 * It is 0 for a sample that is alone or unassigned, and for all if there is one cluster. `floor` bounds a and b from
 * below. Each pair is measured once, and no distance is stored.
 */
export function silhouettes(
  labels: ArrayLike<number>,
  distance: Distance,
  { floor = 0, progress }: { floor?: number; progress?: Progress } = {},
): Float64Array {
  const sizes = clusterSizes(labels);
  const [n, k] = [labels.length, sizes.length];
  const totals = zeros(n, k).values;
  for (let i = 0; i < n; i++) {
    if (labels[i] < 0) continue;
    for (let j = 0; j < i; j++) {
      if (labels[j] < 0) continue;
      const gap = distance(i, j);
      totals[i * k + labels[j]] += gap;
      totals[j * k + labels[i]] += gap;
    }
    progress?.(((i + 1) / n) ** 2);
  }
  return new Float64Array(n).map((_, i) => {
    const own = labels[i];
    if (own < 0 || sizes[own] === 1) return 0;
    const nearest = sizes.reduce(
      (least, size, c) => (c === own || size === 0 ? least : Math.min(least, totals[i * k + c] / size)),
      Number.POSITIVE_INFINITY,
    );
    const [a, b] = [Math.max(totals[i * k + own] / (sizes[own] - 1), floor), Math.max(nearest, floor)];
    return a === b || b === Number.POSITIVE_INFINITY ? 0 : (b - a) / Math.max(a, b);
  });
}
