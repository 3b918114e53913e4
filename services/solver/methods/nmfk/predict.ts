/** Choosing a rank from the scores of all. */
import type { Context } from '../../contract/context.js';
import { wilcoxonSignedRank } from '../../numerics/statistics/index.js';
import type { Settings } from './settings.js';

const SIGNIFICANCE = 0.05;

export interface Scores {
  /** The least silhouette of a component of W, and of H. */
  ofW: number;
  ofH: number | null;
  columnErrors: ArrayLike<number>;
}

export interface Choice {
  /** The position of the chosen rank. */
  index: number;
  /** Null where no test was made. */
  pValues: (number | null)[];
}

export function chooseRank(
  ranks: readonly Scores[],
  { predict_k_method: method, sill_thresh: threshold }: Pick<Settings, 'predict_k_method' | 'sill_thresh'>,
  context: Pick<Context, 'warn'>,
): Choice {
  if (method === 'pvalue') return byErrors(ranks, threshold, context);
  const factors = method === 'WH_sill' ? (['W', 'H'] as const) : ([method === 'H_sill' ? 'H' : 'W'] as const);
  const choices = factors.map((factor) => {
    const scores = ranks.map((rank) => Number(rank[`of${factor}`]));
    const bar = Math.min(threshold, Math.max(...scores));
    if (bar < threshold) warnUnstable(context, threshold, `The most stable ${factor} (${bar.toFixed(3)}) was taken`);
    return scores.findLastIndex((score) => score >= bar);
  });
  return { index: Math.min(...choices), pValues: ranks.map(() => null) };
}

function byErrors(ranks: readonly Scores[], threshold: number, context: Pick<Context, 'warn'>): Choice {
  const last = ranks.length - 1;
  if (ranks[last].ofW >= threshold) return { index: last, pValues: ranks.map(() => null) };
  let index = 0;
  const pValues = ranks.map(({ ofW, columnErrors }, i) => {
    if (i === 0 || ofW <= threshold) return null;
    const p = wilcoxonSignedRank(ranks[index].columnErrors, columnErrors);
    if (p < SIGNIFICANCE) index = i;
    return p;
  });
  if (ranks.every(({ ofW }) => ofW < threshold)) warnUnstable(context, threshold, 'The smallest was taken');
  return { index, pValues };
}

function warnUnstable(context: Pick<Context, 'warn'>, threshold: number, outcome: string): void {
  context.warn(
    'no_stable_rank',
    `No rank reaches sill_thresh ${threshold}. ${outcome}. Try smaller ranks or more n_iters.`,
  );
}
