import type { TSchema } from 'typebox';
import { type Params, param } from '../../../contract/params.js';
import { variantList } from '../declarations.js';

export const GAMMAS = ['gamma1', 'gamma2', 'gamma3'] as const;
export type Gamma = (typeof GAMMAS)[number];
export type Gammas = Record<Gamma, number>;
export const NO_PENALTIES: Gammas = { gamma1: 0, gamma2: 0, gamma3: 0 };

const eachGamma = <S extends TSchema>(schema: (description: string) => S) => ({
  gamma1: schema('Pulls the variant clusters towards the network.'),
  gamma2: schema('Pulls the patient clusters towards the outcome.'),
  gamma3: schema('Pushes the patient clusters away from ancestry.'),
});

const count = param.integer({ minimum: 2 });
const counts = (description: string) =>
  param.optional(param.either([count, param.list(count, { minItems: 1, maxItems: 100 })]), { description });
const amount = param.number({ minimum: 0 });

/** What a fit depends on. Null runs for an earlier fit take these from it. */
export const FIT_PARAMS = {
  k1: counts('Variant clusters; required. A list of candidates for define_k "NMTF", and none for "PCA".'),
  k2: counts('Patient clusters, a multiple of the outcome levels and by default their number. A list for "NMTF".'),
  define_k: param.choice(['user', 'NMTF', 'method', 'PCA'], {
    default: 'user',
    description:
      'NMTF (also called method) takes the candidates with the most stable consensus. PCA takes for k1 the ' +
      'components that hold 80% of the variance.',
  }),
  wparameters: param.optional(
    param.group(eachGamma((description) => param.number({ minimum: 0, default: 0, description }))),
    {
      description:
        'Required. How much each penalty is to count, from 0 to 1; without estimate_par, the gammas themselves.',
    },
  ),
  estimate_par: param.boolean({ default: true, description: 'Whether to tune the gammas to those weights.' }),
  range_parameters: param.group(
    eachGamma((description) =>
      param.optional(param.either([amount, param.list(amount, { minItems: 2, maxItems: 2 })]), { description }),
    ),
    {
      default: {},
      description: 'For each gamma the [lowest, highest] to try, or a fixed value. By default found from the data.',
    },
  ),
  sequential_estimation: param.boolean({
    default: false,
    description: 'Keeps the gammas already tuned while tuning the next.',
  }),
  max_try0: param.integer({
    minimum: 3,
    maximum: 30,
    default: 4,
    description: 'The most coarse trial values of a gamma.',
  }),
  run_t_par: param.integer({
    minimum: 1,
    maximum: 1000,
    default: 4,
    description: 'Runs a consensus while tuning or choosing k.',
  }),
  run_t_exp: param.integer({ minimum: 1, maximum: 1000, default: 10, description: 'Runs in the final consensus.' }),
  tao_sc: param.number({
    minimum: 0,
    default: 4,
    description: 'The table `tuning` counts the variants whose |delta| is above this.',
  }),
  snps_known: variantList('Variants known to be associated: counted while tuning, and marked by the later steps.'),
  iters: param.integer({ minimum: 1, default: 300, description: 'The most iterations of a run.' }),
  calc_obj: param.integer({
    minimum: 1,
    default: 20,
    description: 'Iterations between two checks, and between two pulls of the network.',
  }),
  calc_obj2: param.integer({ minimum: 1, default: 40, description: 'The first iteration that may be checked.' }),
  init: param.integer({
    minimum: 0,
    maximum: 1,
    default: 0,
    description: '0 starts U and V at random, 1 from the SVD.',
  }),
  do_u: param.boolean({ default: false, description: 'Also clusters the variants.' }),
  norm_lu: param.boolean({ default: false, description: 'Uses the normalised Laplacian of the network.' }),
  out_column: param.text({ default: 'out', description: 'The column of `patients` with the outcome.' }),
  pop_column: param.optional(param.text(), {
    description: 'The column with the ancestry. By default pop, if there is one.',
  }),
  outcome_levels: param.optional(param.list(param.either([param.text(), param.number()]), { minItems: 2 }), {
    description: 'The outcomes in ascending order, controls first. By default sorted, but "control" before "case".',
  }),
};

export const SCORE_PARAMS = {
  ...FIT_PARAMS,
  score_pvalues: param.either([param.boolean(), param.choice(['only'])], {
    default: true,
    description: 'Whether to make the null runs that cnmtf-analyze needs. "only" makes them for the fit in `model`.',
  }),
  randomisations: param.optional(param.integer({ minimum: 1, maximum: 100_000 }), {
    description: 'Null runs. By default 50, or the rows of `permutations`.',
  }),
  null_kernel: param.choice(['permuted', 'fixed'], {
    default: 'permuted',
    description:
      'Whether the ancestry kernel is permuted with the genotypes in a null run. The original leaves it fixed.',
  }),
};

export type ScoreParams = Params<typeof SCORE_PARAMS>;
