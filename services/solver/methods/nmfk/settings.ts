/** The parameters of one NMFk search, which `hnmfk` takes for each depth, and what a search costs. */
import { bytesPerNumber, type Precision } from '../../../core/data/matrix.js';
import type { NumbersSummary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { type Params, param } from '../../contract/params.js';
import { storedBytes } from '../../contract/spec.js';

const RECOMMENDER_DEFAULTS = {
  biased: true,
  calculate_global_mean: true,
  global_mean: 0,
  reg_pu: 0.06,
  reg_qi: 0.06,
  reg_bu: 0.02,
  reg_bi: 0.02,
  lr_bu: 0.005,
  lr_bi: 0.005,
};
const WNMF_DEFAULTS = { lamb: 1e-6 };
const OPTION_DEFAULTS = { ...WNMF_DEFAULTS, ...RECOMMENDER_DEFAULTS };

export type SolverOptions = typeof OPTION_DEFAULTS;

const noted = (name: keyof SolverOptions, text: string): { description: string } => ({
  description: `For ${name in WNMF_DEFAULTS ? 'wnmf' : 'nmf_recommender'}: ${text}. null: ${OPTION_DEFAULTS[name]}.`,
});
const amount = (name: keyof SolverOptions, text: string) =>
  param.optional(param.number({ minimum: 0 }), noted(name, text));

const SOLVER_OPTIONS = {
  lamb: amount('lamb', 'the ridge on both factors'),
  biased: param.optional(param.boolean(), noted('biased', 'whether a global mean is part of the prediction')),
  calculate_global_mean: param.optional(
    param.boolean(),
    noted('calculate_global_mean', 'take the mean of the known entries rather than global_mean'),
  ),
  global_mean: param.optional(param.number(), noted('global_mean', 'the mean to use if none is calculated')),
  reg_pu: amount('reg_pu', 'the ridge on W, for each known entry'),
  reg_qi: amount('reg_qi', 'the ridge on H, for each known entry'),
  reg_bu: amount('reg_bu', 'the ridge on the row biases'),
  reg_bi: amount('reg_bi', 'the ridge on the column biases'),
  lr_bu: amount('lr_bu', 'the step of the row biases'),
  lr_bi: amount('lr_bi', 'the step of the column biases'),
};

export const PREDICTORS = ['pvalue', 'sill', 'W_sill', 'H_sill', 'WH_sill'] as const;

export const predictor = (fallback: (typeof PREDICTORS)[number]) =>
  param.choice(PREDICTORS, {
    default: fallback,
    description:
      'sill and W_sill: the largest rank whose W is stable; H_sill: whose H is; WH_sill: the smaller of those two. ' +
      'pvalue: the last stable rank that changes the errors of the samples significantly.',
  });

export const SEARCH_PARAMS = {
  n_perturbs: param.integer({ minimum: 2, maximum: 10_000, default: 20, description: 'Perturbed copies of X.' }),
  n_iters: param.integer({ minimum: 1, maximum: 1e9, default: 100, description: 'Iterations of each fit.' }),
  perturb_type: param.choice(['uniform', 'poisson'], {
    default: 'uniform',
    description: 'Scale each entry by uniform noise, or redraw it as a Poisson count. Zeros stay zero.',
  }),
  epsilon: param.number({
    minimum: 0,
    exclusiveMaximum: 1,
    default: 0.015,
    description: 'The half-width of the uniform noise.',
  }),
  init: param.choice(['nnsvd', 'random'], { default: 'nnsvd', description: 'The start of each fit.' }),
  nmf_method: param.choice(['nmf_fro_mu', 'nmf_kl_mu', 'wnmf', 'nmf_recommender', 'func'], {
    default: 'nmf_fro_mu',
    description:
      'The inner solver: multiplicative updates for the squared error or for Kullback-Leibler, weighted least ' +
      'squares, a recommender with biases, or the solver named by nmf_func.',
  }),
  nmf_func: param.optional(param.choice(['auto', 'cd', 'mu', 'hals', 'bpp']), {
    description: 'With nmf_method "func": a solver of the method nmf, on the squared error.',
  }),
  nmf_obj_params: param.group(SOLVER_OPTIONS, { default: {}, description: 'Options of wnmf and nmf_recommender.' }),
  predict_k_method: predictor('pvalue'),
  sill_thresh: param.number({
    minimum: -1,
    maximum: 1,
    default: 0.8,
    description: 'The silhouette that every component of a stable rank reaches.',
  }),
  pruned: param.boolean({ default: true, description: 'Set all-zero rows and columns aside first.' }),
  use_consensus_stopping: param.integer({
    minimum: 0,
    default: 0,
    description: 'For the two _mu solvers: stop once this many iterations left the clustering unchanged. 0: never.',
  }),
  calculate_error: param.boolean({ default: true, description: 'Report reconstruction errors; otherwise null.' }),
  consensus_mat: param.boolean({
    default: false,
    description: 'Give the consensus matrix of the samples and its cophenetic correlation for each rank.',
  }),
  calculate_pac: param.boolean({
    default: false,
    description: 'Give the proportion of ambiguous clustering. It turns consensus_mat on.',
  }),
  simple_plot: param.boolean({ default: true, description: 'Leave means and spreads out of the figure of ranks.' }),
};

export type Settings = Params<typeof SEARCH_PARAMS>;

export const rankList = param.list(param.integer({ minimum: 1 }), { minItems: 1, maxItems: 1000 });

export const isMultiplicative = ({ nmf_method }: Settings): boolean => nmf_method.endsWith('_mu');
export const isWeighted = ({ nmf_method }: Settings): boolean => ['wnmf', 'nmf_recommender'].includes(nmf_method);
export const scoresH = ({ predict_k_method }: Settings): boolean => predict_k_method.endsWith('H_sill');
export const wantsConsensus = (settings: Settings): boolean => settings.consensus_mat || settings.calculate_pac;

export function solverOptions({ nmf_obj_params }: Settings): SolverOptions {
  const given = Object.entries(nmf_obj_params).filter(([, value]) => value !== null);
  return { ...OPTION_DEFAULTS, ...Object.fromEntries(given) };
}

export function ascendingRanks(ks: readonly number[]): number[] {
  return [...new Set(ks)].sort((a, b) => a - b);
}

/** Refuses a matrix with nothing in it, and ranks that would fit it exactly. */
export function checkRanks(X: NumbersSummary, ks: readonly number[]): void {
  if (X.nonZeros === 0) throw invalidInput('inputs.X has no entry above zero, so there is nothing to factorize.');
  const limit = Math.min(...X.shape);
  const tooLarge = ks.find((k) => k >= limit);
  if (tooLarge === undefined) return;
  throw invalidParameter(
    `params.ks must lie below ${limit}, the smaller side of the ${X.shape.join(' x ')} matrix; found ${tooLarge}. ` +
      'Leave the larger ranks out.',
  );
}

/** Refuses what the chosen solver would ignore or cannot do. `path` is where the settings stand in the request. */
export function checkSettings(settings: Settings, path: string, hasGaps: boolean): void {
  const { nmf_method, nmf_func, nmf_obj_params: options } = settings;
  const refuse = (field: string, need: string): never => {
    throw invalidParameter(`${path}.${field} ${need}.`);
  };
  const needsSolver = (solver: string): string => `needs nmf_method ${solver}; found "${nmf_method}"`;
  if (nmf_method === 'func' && !nmf_func) refuse('nmf_func', 'is required with nmf_method "func": name a solver');
  if (nmf_method !== 'func' && nmf_func) refuse('nmf_func', needsSolver('"func"'));
  if (hasGaps && (nmf_func === 'hals' || nmf_func === 'bpp')) {
    refuse('nmf_func', `"${nmf_func}" cannot skip missing entries. Use "auto", "cd" or "mu"`);
  }
  if (settings.use_consensus_stopping > 0 && !isMultiplicative(settings)) {
    refuse('use_consensus_stopping', needsSolver('"nmf_fro_mu" or "nmf_kl_mu"'));
  }
  for (const [name, value] of Object.entries(options)) {
    const owner = name in WNMF_DEFAULTS ? 'wnmf' : 'nmf_recommender';
    if (value !== null && owner !== nmf_method) refuse(`nmf_obj_params.${name}`, needsSolver(`"${owner}"`));
  }
  if (options.global_mean && (options.calculate_global_mean !== false || options.biased === false)) {
    refuse('nmf_obj_params.global_mean', 'counts only with calculate_global_mean false and biased true');
  }
}

/** The share of non-zeros from which dense passes are the faster ones. */
export const DENSE_FROM = 0.1;

/** Peak bytes of a search. `listed` counts the entries of masks and weights. */
export function searchBytes(
  X: NumbersSummary,
  ks: readonly number[],
  settings: Settings,
  { precision, listed = 0 }: { precision: Precision; listed?: number },
): number {
  const [rows, cols] = X.shape;
  const [bytes, long] = [bytesPerNumber(precision), Math.max(rows, cols)];
  const [columns, largest, P] = [ks.reduce((a, b) => a + b, 0), Math.max(0, ...ks), settings.n_perturbs];
  const isDense = X.nonZeros >= DENSE_FROM * rows * cols && !isWeighted(settings);
  // Four working copies, and one in float64 for the regression.
  const working = isDense ? rows * cols * (4 * bytes + 8) : X.nonZeros * (5 * (bytes + 4) + 24);
  // The ensemble, and a sweep's own copies and forecasts.
  const fits = (P + 15) * columns * (rows + cols) * bytes + 48 * (rows + cols) * (largest + 10);
  const matching = 8 * (P * largest) ** 2 + 24 * P * largest * long;
  const samples = wantsConsensus(settings) ? cols : 0;
  return (
    storedBytes(X, X.precision) +
    working +
    64 * (listed + X.missing) +
    fits +
    matching +
    8 * (ks.length + 2) * samples ** 2
  );
}
