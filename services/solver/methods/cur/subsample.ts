/** The subsamples of `uoi-cur`, and the columns that each one draws. */
import { type Dense, type Matrix, row, zeros } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import type { Task } from '../../contract/context.js';
import { combine } from '../../numerics/elementwise.js';
import type { Random } from '../../numerics/random.js';
import { isDrawn, leverageOf } from './leverage.js';
import { shareOf } from './settings.js';
import type { UoiCurSettings } from './spec.js';

/** `size` distinct rows, ascending. Each group gets its share of them, rounded by largest remainder. */
export function drawSubsample(groups: readonly (readonly number[])[], size: number, random: Random): Uint32Array {
  const all = groups.reduce((total, members) => total + members.length, 0);
  const shares = groups.map((members) => Math.floor((members.length * size) / all));
  const remainders = groups.map((members) => (members.length * size) % all);
  // Equal remainders take turns at random, or the same small groups would always be left out.
  const byRemainder = random.permutation(groups.length).sort((a, b) => remainders[b] - remainders[a]);
  for (const g of byRemainder.subarray(0, size - shares.reduce((total, share) => total + share))) shares[g]++;
  const rows = groups.flatMap((members, g) => Array.from(random.sample(members.length, shares[g]), (i) => members[i]));
  return new Uint32Array(rows).sort();
}

export interface Tally {
  /** Ranks by columns, summed over the subsamples. */
  scores: Dense;
  counts: Dense;
  leastRank: number;
  converged: boolean;
}

export function addTallies(a: Tally, b: Tally): Tally {
  return {
    scores: combine(1, a.scores, 1, b.scores),
    counts: combine(1, a.counts, 1, b.counts),
    leastRank: Math.min(a.leastRank, b.leastRank),
    converged: a.converged && b.converged,
  };
}

interface Shared {
  X: Matrix;
  settings: UoiCurSettings;
  groups: number[][];
  subsamples?: Uint32Array[];
  /** One row a subsample. */
  uniforms?: Dense;
}

export const tallyBatch: Task<Shared, { first: number; count: number }, Tally> = {
  name: 'subsamples',
  run({ X, settings, groups, subsamples, uniforms }, { first, count }, context) {
    const { ks, cs, boots_frac } = settings;
    const tally = (i: number): Tally => {
      const scope = context.scope(String(i), i / count, (i + 1) / count);
      const rows = subsamples?.[first + i] ?? drawSubsample(groups, shareOf(boots_frac, X.rows), scope.random('rows'));
      const { scores, S, converged } = leverageOf(selectRows(X, rows), ks, settings, scope);
      const draws = uniforms ? row(uniforms, first + i) : scope.random('draw').uniformMatrix(ks.length, X.cols).values;
      const counts = zeros(ks.length, X.cols);
      for (let at = 0; at < draws.length; at++) {
        counts.values[at] = Number(isDrawn(scores.values[at], cs[Math.floor(at / X.cols)], draws[at]));
      }
      return { scores, counts, leastRank: S.length, converged };
    };
    let total = tally(0);
    for (let i = 1; i < count; i++) total = addTallies(total, tally(i));
    return total;
  },
};
