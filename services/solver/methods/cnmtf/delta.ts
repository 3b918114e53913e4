/** Delta scores between patient clusters, and their place in the null distribution. */
import { column, type Dense, dense, row, toDense } from '../../../core/data/matrix.js';
import type { LabelledArray, Table } from '../../../core/data/value.js';
import { FactordError } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { Model } from '../../contract/inputs.js';
import { clusterMembers } from '../../numerics/clustering/labels.js';
import { argsort, isConstant, mean, standardize } from '../../numerics/statistics/index.js';
import { storedOutcome } from './patients.js';

/** The comparison of two patient clusters. */
export interface Contrast {
  /** `1-0` is cluster 1 less cluster 0. */
  name: string;
  delta: Float64Array;
  /** The deltas of all null runs, in ascending order. */
  pool: Float64Array;
  cutoffs: [lower: number, upper: number];
  /** The share of the pool beyond each delta, on its own side. */
  pTail: Float64Array;
  prioritised: boolean[];
}

/** The null distribution is read at the hundredths from −LIMIT to LIMIT. */
const LIMIT = 10;
const GRID = Array.from({ length: 200 * LIMIT + 1 }, (_, at) => (at - 100 * LIMIT) / 100);

/** The standardized difference of two standardized scores; null if any of the three does not vary. */
export function deltaScores(plus: ArrayLike<number>, minus: ArrayLike<number>): Float64Array | null {
  if (isConstant(plus) || isConstant(minus)) return null;
  const subtracted = standardize(minus, 1);
  const difference = standardize(plus, 1).map((z, s) => z - subtracted[s]);
  return isConstant(difference) ? null : standardize(difference, 1);
}

/** One contrast for each pair of the clusters of a run of cnmtf-score. */
export function contrasts(
  model: Model,
  alpha: number,
  sign: 'outcome' | 'cluster_order',
  context: Context,
): Contrast[] {
  const [omega, stacked] = [model.artifacts.omega, model.artifacts.null_omega].map((array) =>
    toDense((array as LabelledArray).data),
  );
  const nulls = Array.from({ length: stacked.rows }, (_, b) => dense(omega.rows, omega.cols, row(stacked, b)));
  const pairs = clusterPairs(model, sign);
  return pairs.map(([plus, minus], at) => {
    context.progress(at / pairs.length);
    const between = (scores: Dense): Float64Array | null => deltaScores(column(scores, plus), column(scores, minus));
    const [delta, usable] = [between(omega), nulls.map(between).filter((each) => each !== null)];
    if (!delta || usable.length === 0) {
      throw new FactordError(
        'numerical_failure',
        `Clusters ${plus} and ${minus} have the same scores in ${delta ? 'every null run' : 'the fit'}. ` +
          'Run cnmtf-score with a higher gamma2 or more randomisations.',
      );
    }
    const pool = new Float64Array(usable.length * omega.rows);
    for (const [b, each] of usable.entries()) pool.set(each, b * omega.rows);
    if (usable.length < nulls.length) {
      const count = `${nulls.length - usable.length} of ${nulls.length} null runs`;
      context.warn('skipped_null_runs', `${count} do not tell clusters ${plus} and ${minus} apart: left out.`);
    }
    if (pool.length * alpha < 2) {
      context.warn(
        'small_null',
        `${pool.length} null scores cannot resolve a level of ${alpha}. Raise randomisations in cnmtf-score.`,
      );
    }
    return { name: `${plus}-${minus}`, ...compareWithNull(delta, pool.sort(), alpha) };
  });
}

function clusterPairs({ artifacts }: Model, sign: 'outcome' | 'cluster_order'): [plus: number, minus: number][] {
  const outcome = storedOutcome(artifacts.patients as Table);
  const members = clusterMembers(toDense((artifacts.assignments as LabelledArray).data).values);
  const meanLevels = members.map((patients) => mean(patients.flatMap((j) => outcome[j] ?? [])) || 0);
  const order = [...(sign === 'outcome' ? argsort(meanLevels) : members.keys())];
  return order.flatMap((a, at) =>
    order.slice(at + 1).map((b): [number, number] => (sign === 'outcome' ? [b, a] : [a, b])),
  );
}

function compareWithNull(raw: Float64Array, pool: Float64Array, alpha: number): Omit<Contrast, 'name'> {
  let below = 0;
  const F = GRID.map((x) => {
    while (below < pool.length && pool[below] < x) below++;
    return below / pool.length;
  });
  const lower = GRID.findLast((_, at) => F[at] <= alpha / 2) ?? -LIMIT;
  const upper = GRID.find((_, at) => F[at] >= 1 - alpha / 2) ?? LIMIT;
  const delta = raw.map((score) => Math.min(Math.max(score, -LIMIT), LIMIT));
  const pTail = delta.map((score) => F[Math.round(100 * (score + LIMIT))]).map((share) => Math.min(share, 1 - share));
  return {
    delta,
    pool,
    cutoffs: [lower, upper],
    pTail,
    prioritised: Array.from(delta, (score) => score <= lower || score >= upper),
  };
}
