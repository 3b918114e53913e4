import { param } from '../../../contract/params.js';
import { defineSpec } from '../../../contract/spec.js';
import { checkTable } from '../../shared/columns.js';
import {
  artifactSize,
  DEFAULT_ALPHA,
  inheritKnown,
  KNOWN_PARAMS,
  MAP_INPUT,
  requireNullRuns,
  SCORE_ARTIFACTS,
} from '../declarations.js';
import { exampleMap } from '../example.js';

export const cnmtfAnalyzeSpec = defineSpec({
  name: 'cnmtf-analyze',
  summary: 'cNMTF, step 2: prioritises variants against the null, beside logistic regression',
  description:
    "Turns each variant's scores in two patient clusters into a delta score, and prioritises those beyond the " +
    'cut-offs of the null runs. For comparison it regresses the outcome on each variant, with up to three ' +
    'principal components against ancestry.',
  inputs: {
    model: {
      kind: 'model',
      models: { 'cnmtf-score': [...SCORE_ARTIFACTS, 'genotypes'] },
      description: 'A run of cnmtf-score.',
    },
    tmap: MAP_INPUT,
    d_conf: {
      kind: 'table',
      optional: true,
      description: 'Numeric confounders for the regressions: a row a patient, with the ids first or in the same order.',
    },
  },
  params: {
    alpha_cnmtf: param.number({
      exclusiveMinimum: 0,
      exclusiveMaximum: 1,
      default: DEFAULT_ALPHA,
      description: 'The two-sided level of the cut-offs.',
    }),
    delta_sign: param.choice(['outcome', 'cluster_order'], {
      default: 'outcome',
      description:
        'outcome: positive means higher in cases. cluster_order: the earlier cluster less the later, as in the original.',
    }),
    ...KNOWN_PARAMS,
  },
  artifacts: {
    variants: 'Every variant with its place, frequency, regressions, and delta score for the first pair of clusters.',
    prioritised: 'For each pair of clusters, the variants at or beyond a cut-off.',
    delta: 'Variants by pairs of clusters; the pair 1-0 is cluster 1 less cluster 0.',
    cutoffs: 'Pairs by lower and upper.',
    p_tail: "Variants by pairs: the share of the null beyond the delta, on the delta's side.",
    p: 'The same, two-sided.',
    lrm_p: 'With two outcomes: variants by 0 to 3 principal components, the Wald p-value of the allele count.',
    inflation: 'With two outcomes: the genomic inflation for 0 to 3 principal components.',
    tmap: 'The input of that name, for cnmtf-annotate.',
  },
  metrics: {
    cutoffs: 'The lower and upper cut-off of the first pair.',
    n_prioritised: 'The variants prioritised in the first pair.',
    n_significant: 'The variants whose corrected regression passes the Bonferroni level; null without regressions.',
    n_false_positives: 'Those that pass it only uncorrected; null without regressions.',
  },
  figures: {
    manhattan: 'The corrected regressions beside the delta scores, along the genome.',
    venn: 'The overlap of regression hits, prioritised variants and snps_known.',
    null: 'The null distribution of delta, with the cut-offs.',
    qq: 'With two outcomes: p-values against their expectation, and the inflation.',
  },
  precisions: ['float64'],

  resolve({ inputs: { model, tmap, d_conf }, params }) {
    requireNullRuns(model);
    if (tmap) checkTable(tmap, ['refsnp_id'], 'inputs.tmap');
    if (d_conf) checkTable(d_conf, [], 'inputs.d_conf');
    return inheritKnown(params, model);
  },

  memory({ inputs: { model, tmap } }) {
    const nulls = artifactSize(model, 'null_omega') * (3 + Number(model.metrics.n_clusters) / 2);
    return (
      8 * (4 * artifactSize(model, 'genotypes') + nulls) + 500 * (artifactSize(model, 'omega') + (tmap?.shape[0] ?? 0))
    );
  },

  example: () => ({
    inputs: { model: { kind: 'model', method: 'cnmtf-score' }, tmap: exampleMap() },
    params: { alpha_cnmtf: 0.05, snps_known: ['rs1', 'rs9'], snps_known2: ['rs20'] },
  }),
});
