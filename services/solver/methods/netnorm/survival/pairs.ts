/** Comparable pairs: i died, and j is known to have lived longer, or as long and is alive. They are never listed. */

export interface Outcomes {
  days: Float64Array;
  deceased: Uint8Array;
}

/** A set of patients in order of time, the deceased first among equals. Scores for it follow the same order. */
export interface Pairs {
  patients: Uint32Array;
  /** The partners of the patient at place i are all those from place `later[i]` on. */
  later: Uint32Array;
  /** Those of them before place `strictlyLater[i]` have the same time. */
  strictlyLater: Uint32Array;
  count: number;
}

export type TieRule = 'standard' | 'upstream';

export function comparablePairs({ days, deceased }: Outcomes, chosen: ArrayLike<number>): Pairs {
  const patients = Uint32Array.from(chosen).sort((a, b) => days[a] - days[b] || deceased[b] - deceased[a] || a - b);
  const n = patients.length;
  const [later, strictlyLater] = [0, 1].map(() => new Uint32Array(n).fill(n));
  for (let first = 0, end = 0; first < n; first = end) {
    let living = first;
    for (; end < n && days[patients[end]] === days[patients[first]]; end++) living += deceased[patients[end]];
    later.fill(living, first, living);
    strictlyLater.fill(end, first, living);
  }
  return { patients, later, strictlyLater, count: later.reduce((count, from) => count + n - from, 0) };
}

/** The share of the pairs that the scores put in the right order, a tie counting ½. Null without a pair. */
export function concordance(
  { later, strictlyLater, count }: Pairs,
  scores: ArrayLike<number>,
  rule: TieRule,
): number | null {
  const doubleTie = rule === 'upstream' ? 1.5 : 0.5;
  let total = 0;
  for (let i = 0; i < later.length; i++) {
    for (let j = later[i]; j < later.length; j++) {
      if (scores[j] === scores[i]) total += j < strictlyLater[i] ? doubleTie : 0.5;
      else total += +(scores[j] > scores[i]);
    }
  }
  return count === 0 ? null : total / count;
}
