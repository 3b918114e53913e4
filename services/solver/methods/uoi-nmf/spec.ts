import type { NumbersSummary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { defineSpec, storedBytes } from '../../contract/spec.js';
import { checkImageShape, checkShape, refuseZeros } from '../nmf/checks.js';
import { exampleCounts } from '../nmf/example.js';
import { betaOf } from '../nmf/settings.js';
import { fitSettings, listRanks, UOI_NMF_PARAMS, type UoiNmfSettings } from './settings.js';

export const uoiNmfSpec = defineSpec({
  name: 'uoi-nmf',
  summary: 'NMF whose components, and their number, are those that recur over resamples',
  description:
    'Union of Intersections NMF: fits many bootstrap resamples of the rows, clusters the resulting bases and keeps ' +
    'one consensus basis for each dense cluster, so that parts which only fit noise drop out.',
  inputs: {
    X: { kind: 'matrix', description: 'Samples by features, dense or sparse.', nonNegative: true },
    bootstraps: {
      kind: 'matrix',
      description: 'Resamples by samples: the 0-based rows of each resample, in place of drawn ones.',
      nonNegative: true,
      optional: true,
    },
    bases: {
      kind: 'matrix',
      description: 'For each rank an array (resamples, rank, features) of fitted bases, in place of the fits.',
      list: true,
      axes: [3],
      nonNegative: true,
      optional: true,
    },
  },
  params: UOI_NMF_PARAMS,
  artifacts: {
    W: 'Samples by components, by non-negative least squares.',
    components: 'Components by features, each of unit length.',
    top_features: 'The heaviest features of each component.',
    dissimilarity: 'With use_dissimilarity: for each rank, how much the bases differ between resamples.',
    bases_samples: 'The bases that were clustered, at unit length.',
    bases_samples_labels: 'For each of those its 0-based component, or -1 for noise.',
    bootstraps: 'Resamples by samples: the rows drawn. Absent if the bases were given.',
  },
  metrics: {
    n_components: 'The number of clusters, which need not be the chosen rank.',
    chosen_rank: 'The rank of least dissimilarity; null where ranks are pooled.',
    n_noise_bases: 'Bases in no cluster.',
    reconstruction_err: '‖X − WH‖, or null if the parameter of that name is false.',
  },
  figures: {
    components: 'A heat map of the components, or with image_shape their pictures.',
    W: 'A heat map of W.',
    top_features: 'The heaviest features of each component.',
    bases: 'The clustered bases on their first two principal axes.',
    dissimilarity: 'With use_dissimilarity: the dissimilarity by rank.',
    reconstructions: 'With image_shape: the first samples above their reconstructions.',
  },

  resolve({ inputs: { X, bootstraps, bases }, params }) {
    const [rows, cols] = X.shape;
    if (X.nonZeros === 0) throw invalidInput('inputs.X has no entry above zero, so there is nothing to factorize.');
    if (bases && bootstraps) throw invalidInput('inputs.bases replaces the fits, so leave out inputs.bootstraps.');
    const n_boots = params.n_boots ?? (bootstraps ?? bases?.[0])?.shape[0] ?? 10;
    const ranks = listRanks(params.ranks ?? bases?.map(({ shape }) => shape[1]) ?? null, X.shape);
    const settings = { n_boots, ranks, db_min_samples: params.db_min_samples ?? Math.max(Math.floor(n_boots / 2), 1) };
    checkClustering({ ...params, ...settings });
    fitSettings(params, largest(ranks), X.shape);
    if (betaOf(params.nmf_beta_loss) <= 0) refuseZeros(rows * cols - X.nonZeros, params.nmf_beta_loss);
    if (bootstraps) checkShape('bootstraps', bootstraps.shape, [n_boots, rows], 'n_boots by rows of X');
    if (bases) checkBases(bases, n_boots, ranks, cols);
    checkImageShape(params.image_shape, cols);
    return settings;
  },

  memory({ inputs: { X }, params, precision }) {
    const settings = params as UoiNmfSettings;
    const { n_boots, ranks } = settings;
    const [rows, cols] = X.shape;
    const [k, clustered] = [largest(ranks), mostClustered(settings)];
    const fit = 5 * storedBytes(X, precision) + 48 * (rows + cols) * (k + 10);
    const bases = 8 * cols * (n_boots * total(ranks) + 5 * clustered);
    const neighbours = (8 * clustered ** 2) / Math.min(...ranks);
    return storedBytes(X, X.precision) + fit + bases + neighbours + 12 * n_boots * rows;
  },

  example: () => ({
    inputs: { X: exampleCounts('sample', 30) },
    params: { n_boots: 4, ranks: [2, 3], nmf_max_iter: 60, nmf_tol: 0.005 },
  }),
});

const total = (ranks: readonly number[]): number => ranks.reduce((sum, rank) => sum + rank);
const largest = (ranks: readonly number[]): number => ranks.reduce((most, rank) => Math.max(most, rank));

function mostClustered({ n_boots, ranks, use_dissimilarity }: UoiNmfSettings): number {
  return n_boots * (use_dissimilarity ? largest(ranks) : total(ranks));
}

function checkClustering(settings: UoiNmfSettings): void {
  const { n_boots, ranks, use_dissimilarity, db_min_samples, db_metric, db_metric_params } = settings;
  if (new Set(ranks).size < ranks.length) throw invalidParameter('params.ranks lists a rank twice. List each once.');
  if (use_dissimilarity && n_boots < 2) {
    throw invalidParameter(
      'params.n_boots must be at least 2 to compare resamples. Raise it, or turn off use_dissimilarity.',
    );
  }
  if (db_min_samples > mostClustered(settings)) {
    throw invalidParameter(
      `params.db_min_samples is ${db_min_samples}, but at most ${mostClustered(settings)} bases are clustered. Lower it.`,
    );
  }
  if (db_metric_params && db_metric !== 'minkowski') {
    throw invalidParameter(`params.db_metric_params needs the db_metric "minkowski"; found "${db_metric}".`);
  }
}

function checkBases(bases: readonly NumbersSummary[], resamples: number, ranks: number[], features: number): void {
  if (bases.length !== ranks.length) {
    throw invalidInput(
      `inputs.bases must hold one array for each of the ${ranks.length} ranks; found ${bases.length}.`,
    );
  }
  for (const [i, { shape }] of bases.entries()) {
    checkShape(`bases[${i}]`, shape, [resamples, ranks[i], features], 'n_boots by rank by columns of X');
  }
}
