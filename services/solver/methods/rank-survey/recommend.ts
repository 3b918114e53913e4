/** From the scores of the ranks to a recommendation. */
import type { Params } from './fits.js';

export interface Evidence {
  k: number;
  heldout_error: number;
  /** The standard error of the distance from the lowest held-out error. */
  heldout_se: number;
  stability: number;
}

export interface Recommendation {
  k: number;
  rule: string;
  doubts: string[];
}

/** `ranks` ascend. */
export function recommend(
  ranks: readonly Evidence[],
  params: Pick<Params, 'min_gain' | 'min_stability'>,
): Recommendation {
  const { min_gain, min_stability } = params;
  const lowest = Math.min(...ranks.map((rank) => rank.heldout_error));
  const firstWithin = (errors: number): number =>
    ranks.findIndex((rank) => rank.heldout_error - lowest <= Math.max(errors * rank.heldout_se, min_gain));
  const index = firstWithin(1);
  const { k, stability, heldout_error } = ranks[index];
  const [below, above, rival] = [ranks[index - 1]?.k ?? 0, ranks[index + 1]?.k, ranks[firstWithin(2)].k];
  const doubts = [
    above === undefined && `No rank above ${k} was tried, and the held-out error may go on falling.`,
    below < k - 1 && `Rank ${k - 1} was not tried.`,
    above > k + 1 && `Rank ${k + 1} was not tried.`,
    rival < k && `Rank ${rival} is within two standard errors of the lowest held-out error.`,
    stability < min_stability &&
      `Restarts disagree on the components of rank ${k} (stability ${stability.toFixed(2)}).`,
    heldout_error >= 1 && `Rank ${k} predicts the hidden entries no better than their mean does.`,
  ];
  return {
    k,
    rule: `The smallest rank whose held-out error is within one standard error, or within ${min_gain}, of the lowest.`,
    doubts: doubts.filter((doubt) => doubt !== false),
  };
}
