/** The ranks that a node tries. */

/** first, first + step, … up to `last` inclusive. */
export function steps(first: number, last: number, step = 1): number[] {
  return Array.from({ length: Math.max(Math.floor((last - first) / step) + 1, 0) }, (_, i) => first + i * step);
}

/** The ranks for a matrix whose smaller side is `limit`; none if there is nothing to choose from but 1. */
export function ranksWithin(asked: readonly number[], limit: number, step: number): number[] {
  const ks = asked.some((k) => k >= limit) ? steps(1, limit - 1, step) : [...asked];
  return ks.some((k) => k > 1) ? ks : [];
}

/** The same after pruning, which keeps the lower bound but not the step. */
export function ranksAfterPruning(ks: readonly number[], limit: number): number[] {
  return ks.some((k) => k >= limit) ? steps(ks[0], limit - 1) : [...ks];
}
