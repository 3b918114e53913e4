import { type Dense, dense, fromRows, type Matrix, toDense, withPrecision } from '../../../core/data/matrix.js';
import { stackRows } from '../../../core/data/rearrange.js';
import { labelled, labelledVector, numberedLabels } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, Result } from '../../contract/spec.js';
import { topFeatures } from '../../figures/index.js';
import { nonNegativeLeastSquares } from '../../numerics/least-squares.js';
import { divergence } from '../../numerics/model.js';
import { observe } from '../../numerics/observed.js';
import { gram, multiply, transposed } from '../../numerics/products.js';
import { rowLists } from '../shared/row-lists.js';
import { findConsensus } from './consensus.js';
import { uoiNmfFigures } from './figures.js';
import { dataToFit, fitResample } from './resample.js';
import { fitSettings, type UoiNmfParams, type UoiNmfSettings } from './settings.js';
import type { uoiNmfSpec } from './spec.js';

type Inputs = InputsOf<typeof uoiNmfSpec>;

export const tasks = [fitResample];

export async function run(inputs: Inputs, params: UoiNmfParams, context: Context): Promise<Result> {
  const settings = params as UoiNmfSettings;
  const { X, bases } = inputs;
  if (params.db_algorithm !== null || params.db_leaf_size !== null) {
    context.warn('no_effect', 'db_algorithm and db_leaf_size had no effect: the distances of all pairs are measured.');
  }
  const bootstraps = bases ? null : resamplesOf(inputs, settings.n_boots, context);
  const fitted = bootstraps
    ? await fitBases(X.data, bootstraps, settings, context.scope('fits', 0, 0.95))
    : (bases ?? []).map(({ shape: [count, rank, cols], data }) => dense(count * rank, cols, toDense(data).values));
  const consensus = findConsensus(fitted, settings, context.scope('consensus', 0.95, 1).progress);
  const { choice, samples, origins, labels } = consensus;

  const data = withPrecision(X.data, context.precision);
  const H = withPrecision(consensus.components, context.precision);
  const F = transposed(H);
  const weights = nonNegativeLeastSquares(gram(F), multiply(data, F));
  const misfit = params.reconstruction_err ? divergence(observe(data), weights, F, { beta: 2, floor: 0 }) : null;

  const names = numberedLabels('component', H.rows);
  const components = labelled(H, names, X.labels[1]);
  const model = {
    W: labelled(weights, X.labels[0], names),
    components,
    top_features: topFeatures(components, params.n_top_features),
  };
  return {
    artifacts: {
      ...model,
      ...(choice && {
        dissimilarity: labelledVector(
          choice.dissimilarity,
          settings.ranks.map((k) => `rank_${k}`),
        ),
      }),
      bases_samples: labelled(samples, origins, X.labels[1]),
      bases_samples_labels: labelledVector(labels, origins),
      ...(bootstraps && { bootstraps: labelled(fromRows(bootstraps)) }),
    },
    metrics: {
      n_components: H.rows,
      chosen_rank: choice?.rank ?? null,
      n_noise_bases: labels.filter((label) => label < 0).length,
      reconstruction_err: misfit && Math.sqrt(2 * Math.max(misfit, 0)),
    },
    figures: uoiNmfFigures({ X, ...model }, consensus, settings, context.random('figure')),
  };
}

function resamplesOf({ X, bootstraps }: Inputs, count: number, context: Context): Uint32Array[] {
  const [n] = X.shape;
  if (bootstraps) return rowLists(bootstraps, n, 'inputs.bootstraps');
  return Array.from({ length: count }, (_, b) => {
    const random = context.random('resample', b);
    return new Uint32Array(n).map(() => random.integer(n));
  });
}

/** For each rank its bases as rows, resample after resample. */
async function fitBases(
  X: Matrix,
  bootstraps: Uint32Array[],
  params: UoiNmfSettings,
  context: Context,
): Promise<Dense[]> {
  const { ranks, n_boots, nmf_tol, nmf_max_iter } = params;
  const items = ranks.flatMap((rank) => {
    const settings = fitSettings(params, rank, [X.rows, X.cols]);
    return bootstraps.map((_, resample) => ({ resample, settings }));
  });
  const data = dataToFit(X, fitSettings(params, Math.max(...ranks), [X.rows, X.cols]), context.precision);
  const fits = await context.map(fitResample, { X: data, bootstraps }, items);
  const unconverged = fits.filter((fit) => !fit.converged).length;
  if (unconverged > 0 && nmf_tol > 0) {
    context.warn(
      'max_iter_reached',
      `${unconverged} of ${fits.length} fits stopped at nmf_max_iter = ${nmf_max_iter} before meeting nmf_tol. ` +
        'Raise it if many bases are noise.',
    );
  }
  const bases = fits.map(({ H }) => withPrecision(H, context.precision));
  return ranks.map((_, r) => stackRows(bases.slice(r * n_boots, (r + 1) * n_boots)));
}
