import { defineSpec } from '../../../contract/spec.js';
import { exampleStudy } from '../example.js';
import { resolveScore } from './checks.js';
import { FIT_ARTIFACTS, SCORE_INPUTS } from './inputs.js';
import { SCORE_PARAMS } from './params.js';

export const cnmtfScoreSpec = defineSpec({
  name: 'cnmtf-score',
  summary: 'cNMTF, step 1: co-clusters variants and patients, and scores each variant in each patient cluster',
  description:
    'Corrected non-negative matrix tri-factorization, X ≈ U S Vᵀ, for association studies. Patient clusters are ' +
    'pulled towards the outcome and away from ancestry, and variant clusters towards a network. Runs on permuted ' +
    'genotypes give the null that cnmtf-analyze tests against.',
  inputs: SCORE_INPUTS,
  params: SCORE_PARAMS,
  artifacts: {
    ...FIT_ARTIFACTS,
    null_omega: 'Null runs by variants by patient clusters.',
    genotypes: 'X, for the regressions of cnmtf-analyze.',
  },
  metrics: {
    k1: 'The variant clusters of the factorization.',
    k2: 'Its patient clusters.',
    n_clusters: 'The patient clusters of the consensus, in which each has at least 5 members.',
    gamma1: 'The penalty for the network.',
    gamma2: 'The penalty for the outcome.',
    gamma3: 'The penalty for ancestry.',
    rho: 'The dispersion of the consensus of variants (null without do_u) and of patients; 1 if all runs agree.',
    nmi_outcome: 'The normalised mutual information of the patient clusters with the outcome.',
    nmi_pop: 'The same with the ancestry; null if none is known.',
  },
  figures: {
    clusters: 'Patients on the first two columns of V, beside variants on the first two of omega.',
    k_curve: 'If k was chosen: the curves behind the choice.',
    tuning: 'If gammas were searched: each statistic with its fitted line and target.',
  },
  precisions: ['float64'],
  resolve: resolveScore,

  memory({ inputs, params }) {
    const [n, m] = inputs.X.shape;
    const largest = (k: number | number[] | null, otherwise: number): number => Math.max(...[k ?? otherwise].flat());
    const [k1, k2] = [largest(params.k1, Math.min(n, m)), largest(params.k2, 4)];
    const factors = (n * (k1 + k2) + m * k2) * (4 * Math.max(params.run_t_exp, params.run_t_par) + 36);
    const nulls = params.score_pvalues ? 2 * Number(params.randomisations) * (n * k2 + m) : 0;
    const components = params.define_k === 'PCA' ? n * m + 6 * Math.min(n, m) ** 2 : 0;
    return 8 * (4 * n * m + factors + nulls + components + 8 * (inputs.graph?.stored ?? 0));
  },

  example: () => ({
    inputs: exampleStudy(),
    params: {
      k1: 3,
      wparameters: { gamma1: 0.5, gamma2: 1 },
      run_t_par: 2,
      run_t_exp: 3,
      iters: 40,
      randomisations: 6,
    },
  }),
});
