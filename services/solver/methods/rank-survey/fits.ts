/** The tasks of a survey: fits with hidden entries, and fits of all of X from random starts. */
import { type Dense, type Matrix, mapStored } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import type { Context, Task } from '../../contract/context.js';
import type { ParamsOf } from '../../contract/spec.js';
import { argmaxLabels } from '../../numerics/clustering/index.js';
import { columnSums, describeEntries, scaleColumns } from '../../numerics/elementwise.js';
import { sampleModel } from '../../numerics/model.js';
import { type Observed, observe, observedMean } from '../../numerics/observed.js';
import { randomStream } from '../../numerics/random.js';
import { type Fit, fitNmf } from '../nmf/fit.js';
import { betaOf, resolveFit } from '../nmf/settings.js';
import { hiddenLosses, hideEntries } from './holdout.js';
import type { rankSurveySpec } from './spec.js';

export type Params = ParamsOf<typeof rankSurveySpec>;

/** A surplus component can be arbitrarily large on a hidden entry, which would then drown all the others. */
const CEILING_OF_LARGEST = 2;

function fitRank(data: Observed, k: number, init: 'nndsvda' | 'random', params: Params, context: Context): Fit {
  const { beta_loss, max_iter, tol } = params;
  return fitNmf(data, resolveFit({ beta_loss, max_iter, tol, init }, k, [data.X.rows, data.X.cols]), context);
}

export interface HeldOut {
  /** By group of hidden entries: the loss of the fit, and that of predicting the mean. */
  losses: Float64Array;
  constantLosses: Float64Array;
  converged: boolean;
}

/** All ranks of a split hide the same entries, which follow from `seed` and the split alone. */
export const heldOutFit: Task<{ X: Matrix; params: Params; seed: number }, { k: number; split: number }, HeldOut> = {
  name: 'held-out',
  run({ X, params, seed }, { k, split }, context) {
    const hidden = hideEntries(X, params.holdout, randomStream(seed, split));
    const data = observe(X, { mask: mapStored(hidden.entries, () => 1) });
    const { W, F, reason } = fitRank(data, k, 'nndsvda', params, context);
    const predicted = sampleModel(hidden.entries, W, F).values;
    const [beta, mean] = [betaOf(params.beta_loss), observedMean(data)];
    const divergence = { beta, shift: mean };
    const ceiling = CEILING_OF_LARGEST * describeEntries(data.X).greatest;
    return {
      losses: hiddenLosses(hidden, (at) => Math.min(predicted[at], ceiling), divergence),
      constantLosses: hiddenLosses(hidden, () => mean, divergence),
      converged: reason === 'tol',
    };
  },
};

export interface Restart {
  F: Dense;
  /** For each sample of the consensus, the component that explains most of it. */
  labels: Int32Array;
  /** The divergence from X. */
  loss: number;
  converged: boolean;
}

export const restartFit: Task<{ data: Observed; params: Params; samples: Uint32Array }, { k: number }, Restart> = {
  name: 'restart',
  run({ data, params, samples }, { k }, context) {
    const { W, F, error, reason } = fitRank(data, k, 'random', params, context);
    const labels = argmaxLabels(scaleColumns(selectRows(W, samples), columnSums(F)));
    return { F, labels, loss: error ** 2 / 2, converged: reason === 'tol' };
  },
};
