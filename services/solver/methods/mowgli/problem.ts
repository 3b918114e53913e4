/** The fixed quantities of a fit. */
import { type Dense, dense, mapStored, type Precision, withPrecision } from '../../../core/data/matrix.js';
import { selectColumns } from '../../../core/data/rearrange.js';
import type { LabelledArray } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { Params } from '../../contract/params.js';
import { principalScores } from '../../numerics/principal-scores.js';
import { transposed } from '../../numerics/products.js';
import type { GibbsKernel, Transport } from '../../numerics/transport.js';
import { axisOf } from '../shared/align.js';
import { positionsIn, rowsFor } from '../single-cell/views.js';
import { costOf, LEAST_FLOAT32_EPS, regularizationOf } from './checks.js';
import { gibbsKernel, groundCost } from './ground-cost.js';
import { histograms, type Modality, PSEUDOCOUNT } from './modalities.js';
import type { MowgliParams } from './spec.js';

/** One view. Its histograms are cells by features, and its weights are those of the cells over their number. */
export interface Term extends Transport {
  /** The weight a of the entropy of its loadings. */
  entropyWeight: number;
}

export interface Problem {
  terms: Term[];
  /** The weight b of the entropy of the embedding. */
  entropyWeight: number;
  precision: Precision;
}

export function poseProblem(
  modalities: Modality[],
  suppliedCosts: (LabelledArray | undefined)[],
  params: Params<MowgliParams>,
  context: Context,
): Problem {
  const { latent_dim: k, eps } = params;
  const [n, views] = [modalities[0].X.rows, modalities.length];
  const precision = eps < LEAST_FLOAT32_EPS ? 'float64' : context.precision;
  if (precision !== context.precision) {
    context.warn('precision_raised', `params.eps ${eps} is too small for float32, so the fit ran in float64.`);
  }
  const terms = modalities.map((modality, v): Term => {
    const A = histograms(modality.X, params.normalize_rows);
    const scope = context.scope(`cost_${v + 1}`, v / views, (v + 1) / views);
    const weights = modality.weights.map((weight) => weight / n);
    return {
      A: withPrecision(transposed(A), precision),
      weights: dense(n, 1, weights),
      kernel: kernelOf(modality, A, suppliedCosts[v], params, { ...scope, precision }),
      eps,
      entropyWeight: regularizationOf(params, modality.name) / (k * Math.log(A.rows)),
    };
  });
  return { terms, entropyWeight: (views * params.w_regularization) / (n * Math.log(k)), precision };
}

function kernelOf(
  { name, features }: Modality,
  A: Dense,
  supplied: LabelledArray | undefined,
  params: Params<MowgliParams>,
  context: Context,
): GibbsKernel {
  const kernel = (C: Dense): GibbsKernel => gibbsKernel(C, params.eps, features, context.precision);
  if (supplied) {
    const columns = positionsIn(features, axisOf(supplied, 1, 'inputs.cost_matrices'));
    return kernel(selectColumns(rowsFor(features, supplied, 'cost_matrices'), columns));
  }
  const cost = costOf(params, name);
  if (cost === 'ones') return { offDiagonal: Math.exp(-1 / params.eps) };
  const profiles = mapStored(A, (mass) => mass + PSEUDOCOUNT);
  const points = params.pca_cost ? principalScores(profiles, params.latent_dim, context.random('axes')) : profiles;
  return kernel(groundCost(points, cost, context.progress));
}
