import { table } from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import { param } from '../../../contract/params.js';
import { defineSpec } from '../../../contract/spec.js';
import { checkTable } from '../../shared/columns.js';
import {
  artifactSize,
  inheritKnown,
  KNOWN_PARAMS,
  MAP_INPUT,
  requireNullRuns,
  SCORE_ARTIFACTS,
} from '../declarations.js';

const optionalTable = (description: string) => ({ kind: 'table', optional: true, description }) as const;

export const cnmtfAnnotateSpec = defineSpec({
  name: 'cnmtf-annotate',
  summary: 'cNMTF, step 3: lists the prioritised variants with their genes, linkage and enriched terms',
  description:
    'Joins the variants prioritised in the first pair of clusters with tables that you upload. No outside service is called.',
  inputs: {
    model: {
      kind: 'model',
      models: { 'cnmtf-analyze': ['variants', 'tmap'], 'cnmtf-score': SCORE_ARTIFACTS },
      description: "A run of cnmtf-analyze, or one of cnmtf-score to be judged at that step's defaults.",
    },
    tmap: { ...MAP_INPUT, description: `${MAP_INPUT.description} By default that of \`model\`.` },
    ld: optionalTable('Linkage disequilibrium: loc1, loc2 and r2.'),
    genes: optionalTable('A row a gene: its id as in entrezgene first, then any columns to carry along.'),
    consequences: optionalTable('Two columns: a variant and a consequence of it. A variant may have several rows.'),
    consequence_ranking: optionalTable('The consequences in its first column, from the most severe down.'),
    terms: optionalTable('Two columns: a term, such as a pathway, and one of its genes.'),
  },
  params: {
    ld_tao: param.number({
      minimum: 0,
      maximum: 1,
      default: 0.8,
      description: 'Variants are linked if their r2 is above this.',
    }),
    trait_project: param.optional(param.text(), { description: 'The name of the trait, for the column `trait`.' }),
    ...KNOWN_PARAMS,
  },
  artifacts: {
    variants:
      'The prioritised variants by falling delta, with all that the tables say of them; "-" where that is nothing.',
    genes: 'Their genes.',
    enrichment: 'With terms: those whose genes are over-represented at p ≤ 0.05, with Benjamini-Hochberg q-values.',
  },
  metrics: { n_variants: 'The prioritised variants.', n_genes: 'Their genes.' },
  figures: {},
  precisions: ['float64'],
  quick: true,

  resolve({ inputs, params }) {
    const { model, tmap, ld, consequences, consequence_ranking } = inputs;
    if (model.method === 'cnmtf-score') requireNullRuns(model);
    if (tmap) checkTable(tmap, ['refsnp_id', 'entrezgene'], 'inputs.tmap');
    if (ld && ld.shape[0] > 0) checkTable(ld, ['loc1', 'loc2', 'r2'], 'inputs.ld');
    if ((inputs.genes || inputs.terms) && !tmap && !model.artifacts.tmap) {
      throw invalidInput('inputs.genes and inputs.terms are joined by gene. Give inputs.tmap too.');
    }
    if (!consequences !== !consequence_ranking)
      throw invalidInput('inputs.consequences and inputs.consequence_ranking go together. Give both.');
    for (const name of ['consequences', 'terms'] as const) {
      if ((inputs[name]?.shape[1] ?? 2) < 2) throw invalidInput(`inputs.${name} needs two columns; found one.`);
    }
    return inheritKnown(params, model);
  },

  memory({ inputs: { model, ...tables } }) {
    const cells = Object.values(tables).reduce((total, each) => total + (each ? each.shape[0] * each.shape[1] : 0), 0);
    return (
      100 * (cells + artifactSize(model, 'variants') + artifactSize(model, 'tmap')) +
      40 * artifactSize(model, 'null_omega')
    );
  },

  example: () => ({
    inputs: {
      model: { kind: 'model', method: 'cnmtf-analyze' },
      ld: table({ loc1: ['rs1', 'rs3'], loc2: ['rs3', 'rs2'], r2: [0.9, 0.4] }),
      genes: table({ ID: [100, 101], name: ['GENE_A', 'GENE_B'] }),
      terms: table({ term: ['transport', 'repair', 'repair'], gene: [100, 104, 105] }),
    },
    params: { trait_project: 'example' },
  }),
});
