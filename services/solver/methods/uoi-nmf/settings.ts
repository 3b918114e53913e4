/** The parameters of `uoi-nmf`, and what they mean once the data's shape is known. */
import { FactordError, invalidParameter } from '../../../core/errors.js';
import { type Params, param } from '../../contract/params.js';
import { METRICS } from '../../numerics/clustering/distances.js';
import { type FitSettings, resolveFit } from '../nmf/settings.js';

const LOSS_NAMES = ['frobenius', 'kullback-leibler', 'itakura-saito'] as const;
const MOST_RANK = 10_000;
const USUAL_MOST_RANK = 20;

export const UOI_NMF_PARAMS = {
  n_boots: param.optional(param.integer({ minimum: 1, maximum: 10_000 }), {
    description: 'The number of resamples. null: as many as inputs.bootstraps or inputs.bases hold, else 10.',
  }),
  ranks: param.optional(
    param.either([
      param.integer({ minimum: 2, maximum: MOST_RANK }),
      param.list(param.integer({ minimum: 1, maximum: MOST_RANK }), { minItems: 1 }),
    ]),
    { description: `The ranks to try; an integer r means 2 to r. null: 2 to min(rows, columns, ${USUAL_MOST_RANK}).` },
  ),
  nmf_init: param.choice(['random', 'nndsvd', 'nndsvda', 'nndsvdar'], {
    default: 'random',
    description: 'The start of each fit, as in nmf.',
  }),
  nmf_solver: param.choice(['mu', 'cd', 'auto'], {
    default: 'mu',
    description: 'The solver of each fit, as in nmf. cd needs the loss frobenius.',
  }),
  nmf_beta_loss: param.either([param.choice(LOSS_NAMES), param.number()], {
    default: 'kullback-leibler',
    description: 'The divergence that each fit minimises, as in nmf.',
  }),
  nmf_tol: param.number({ minimum: 0, default: 1e-4, description: 'The stopping tolerance of each fit.' }),
  nmf_max_iter: param.integer({ minimum: 1, default: 400, description: 'The most iterations of each fit.' }),
  use_dissimilarity: param.boolean({
    default: true,
    description: 'Clusters the bases of the steadiest rank alone. Otherwise those of all ranks are pooled.',
  }),
  db_eps: param.number({
    exclusiveMinimum: 0,
    default: 0.5,
    description: 'The radius of DBSCAN. Between unit bases, a Euclidean distance of 0.5 is a cosine of 0.875.',
  }),
  db_min_samples: param.optional(param.integer({ minimum: 1 }), {
    description: 'The neighbours, itself included, that make a basis a core point. null: half of n_boots.',
  }),
  db_metric: param.choice(METRICS, { default: 'euclidean', description: 'The distance between bases.' }),
  db_metric_params: param.optional(param.group({ p: param.number({ minimum: 1, description: 'The exponent.' }) }), {
    description: 'For the metric minkowski. null: p is 2.',
  }),
  db_algorithm: param.optional(param.choice(['auto', 'ball_tree', 'kd_tree', 'brute']), {
    description: "PyUoI's choice of neighbour search. It cannot change the result, and a warning says so.",
  }),
  db_leaf_size: param.optional(param.integer({ minimum: 1 }), { description: 'Without effect, as db_algorithm is.' }),
  cons_meth: param.choice(['mean', 'median'], {
    default: 'mean',
    description: 'How the bases of a cluster become one, feature by feature.',
  }),
  reconstruction_err: param.boolean({
    default: true,
    description: 'Whether this run, and each transform with it as the model, reports the error.',
  }),
  n_top_features: param.integer({ minimum: 1, default: 10, description: 'Features to list for each component.' }),
  image_shape: param.optional(param.list(param.integer({ minimum: 1 }), { minItems: 2, maxItems: 2 }), {
    description: 'Height and width of the picture that each row of X is; the components are then drawn as pictures.',
  }),
};

export type UoiNmfParams = Params<typeof UOI_NMF_PARAMS>;

/** The parameters as `resolve` leaves them. */
export type UoiNmfSettings = UoiNmfParams & { n_boots: number; ranks: number[]; db_min_samples: number };

export function listRanks(ranks: UoiNmfParams['ranks'], shape: readonly number[]): number[] {
  if (Array.isArray(ranks)) return ranks;
  const last = ranks ?? Math.min(...shape, USUAL_MOST_RANK);
  return last < 2 ? [1] : Array.from({ length: last - 1 }, (_, i) => i + 2);
}

/** The settings of the fits at one rank. A refusal names the parameters as this method does. */
export function fitSettings(params: UoiNmfParams, rank: number, shape: readonly number[]): FitSettings {
  const { nmf_init: init, nmf_solver: solver, nmf_beta_loss: beta_loss, nmf_tol: tol, nmf_max_iter: max_iter } = params;
  try {
    return resolveFit({ init, solver, beta_loss, tol, max_iter }, rank, shape);
  } catch (error) {
    if (!(error instanceof FactordError)) throw error;
    throw invalidParameter(error.message.replace('params.', 'params.nmf_').replace('n_components', 'ranks'));
  }
}
