/** The shape of the tree: which nodes are factorized, which are split, and into what. */
import { type Dense, row } from '../../../core/data/matrix.js';
import type { ParamsOf } from '../../contract/spec.js';
import { argmaxLabels, clusterMembers } from '../../numerics/clustering/index.js';
import { ranksWithin, steps } from './ranks.js';
import type { hnmfkSpec } from './spec.js';

export type Params = ParamsOf<typeof hnmfkSpec>;

/** A node that is yet to be factorized. */
export interface Bud {
  name: string;
  parent: string | null;
  /** The parent's component that its samples chose. */
  topic: number | null;
  depth: number;
  /** Positions in X, ascending. */
  samples: number[];
  /** Each sample's weight on that component, over its weight on all. */
  shares: number[] | null;
  ks: number[];
}

export type StopReason = 'single_sample' | 'no_rank_fits' | 'sample_thresh' | 'depth' | 'rank_one' | 'one_cluster';

export interface Branching<Fit> {
  /** The ranks handed to the search. */
  ks: number[] | null;
  fit: Fit | null;
  children: Bud[];
  stop: StopReason | null;
}

export function rootBud(samples: number, ks: number[]): Bud {
  return { name: 'root', parent: null, topic: null, depth: 0, samples: steps(0, samples - 1), shares: null, ks };
}

/** `factorize` gives the weights of the node's samples, one a row, or null if no rank fits. */
export async function branch<Fit extends { loadings: Dense }>(
  bud: Bud,
  features: number,
  params: Params,
  factorize: (ks: number[]) => Promise<Fit | null>,
): Promise<Branching<Fit>> {
  const bare = (stop: StopReason): Branching<Fit> => ({ ks: null, fit: null, children: [], stop });
  if (bud.samples.length === 1) return bare('single_sample');
  const ks = ranksWithin(bud.ks, Math.min(bud.samples.length, features), params.ks_deep_step);
  if (ks.length === 0) return bare('no_rank_fits');
  const limit = limitReached(bud, params);
  if (limit && !params.factorize_leaves) return bare(limit);
  const fit = await factorize(ks);
  if (!fit) return { ...bare('no_rank_fits'), ks };
  const stop = limit ?? (fit.loadings.cols === 1 ? 'rank_one' : null);
  const children = stop ? [] : split(bud, fit.loadings, features, params);
  return children.length > 1 ? { ks, fit, children, stop } : { ks, fit, children: [], stop: stop ?? 'one_cluster' };
}

function limitReached({ samples, depth }: Bud, params: Params): StopReason | null {
  if (samples.length <= params.sample_thresh) return 'sample_thresh';
  return params.depth >= 0 && depth >= params.depth ? 'depth' : null;
}

function split(bud: Bud, loadings: Dense, features: number, params: Params): Bud[] {
  const k = loadings.cols;
  return clusterMembers(argmaxLabels(loadings), k).flatMap((members, topic): Bud[] => {
    if (members.length === 0) return [];
    const last = Math.min(params.ks_deep_max ?? k, members.length - 1, features - 1);
    const shareOf = (i: number): number => {
      const weights = Float64Array.from(row(loadings, i));
      return weights[topic] / weights.reduce((a, b) => a + b) || 0;
    };
    return [
      {
        name: `${bud.name}_${topic}`,
        parent: bud.name,
        topic,
        depth: bud.depth + 1,
        samples: members.map((i) => bud.samples[i]),
        shares: members.map(shareOf),
        ks: params.k2 ? [2] : steps(params.ks_deep_min, last, params.ks_deep_step),
      },
    ];
  });
}
