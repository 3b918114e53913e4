import type { Inputs } from '../../../contract/inputs.js';

/** All that describes a fit. Null runs for an earlier fit pass these on. */
export const FIT_ARTIFACTS = {
  omega: 'Variants by patient clusters: the median fitted allele count.',
  assignments: 'The cluster of each patient.',
  clusters_v: 'The same.',
  clusters_u: 'With do_u: the cluster of each variant.',
  U: 'Variants by k1: the mean over the runs.',
  S: 'k1 by k2: the mean over the runs.',
  V: 'Patients by k2: the mean over the runs.',
  U0: 'Runs by variants by k1: where each run started.',
  S0: 'Runs by k1 by k2: where each run started.',
  V0: 'Runs by patients by k2: where each run started.',
  runs: 'The iterations and the last objective of each run.',
  gammas: 'Each gamma with its weight and, if tuned, the upper end of its range.',
  tuning: 'If gammas were searched: each value tried, the statistic that was followed, and the variants beyond tao_sc.',
  k_curve: 'If k was chosen: the dispersions of each candidate, or the cumulative shares of variance.',
  patients: 'Each patient with outcome, its 0-based level, ancestry and cluster.',
};

const start = (description: string) =>
  ({ kind: 'matrix', optional: true, nonNegative: true, axes: [2, 3], description }) as const;

export const SCORE_INPUTS = {
  X: {
    kind: 'matrix',
    nonNegative: true,
    description: 'Variants by patients: allele counts from 0 to 2, none missing.',
  },
  patients: {
    kind: 'table',
    description: 'A row a patient: its id first, the outcome `out` and optionally the ancestry `pop`.',
  },
  graph: { kind: 'graph', optional: true, nonNegative: true, description: 'A weighted network between variants.' },
  model: {
    kind: 'model',
    optional: true,
    models: { 'cnmtf-score': Object.keys(FIT_ARTIFACTS) },
    description: 'For score_pvalues "only": the earlier run on the same inputs.',
  },
  U0: start('A start for U, variants by k1, or one for each run.'),
  S0: start('A start for S, k1 by k2, or one for each run.'),
  V0: start('A start for V, patients by k2, or one for each run.'),
  null_U0: start('As U0, for the null runs.'),
  null_S0: start('As S0, for the null runs.'),
  null_V0: start('As V0, for the null runs.'),
  permutations: {
    kind: 'matrix',
    optional: true,
    nonNegative: true,
    description: 'Instead of random ones: a row for each null run, whose column j is the 0-based patient to put at j.',
  },
} as const;

export type ScoreInputs = Inputs<typeof SCORE_INPUTS>;
