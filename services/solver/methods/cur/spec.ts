import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { quote } from '../../../core/wording.js';
import { param } from '../../contract/params.js';
import { defineSpec, type ParamsOf, storedBytes } from '../../contract/spec.js';
import { checkShape } from '../nmf/checks.js';
import { exampleCounts } from '../nmf/example.js';
import {
  agreementNeeded,
  checkSvd,
  MOST_COLUMNS_TO_JUDGE,
  OVERSAMPLING,
  SVD_PARAMS,
  selectionBytes,
  shareOf,
} from './settings.js';

const X = { kind: 'matrix', description: 'Samples by features, of any sign. It is not centred or scaled.' } as const;
const rank = param.integer({ minimum: 1 });
const oversampling = param.number({ exclusiveMinimum: 0 });

const metrics = {
  n_columns: 'Columns chosen.',
  reconstruction_err: `‖X − C C⁺ X‖ for the chosen columns C; null if they are more than ${MOST_COLUMNS_TO_JUDGE}.`,
};
const components = 'Samples by the chosen columns of X.';

export const curSpec = defineSpec({
  name: 'cur',
  summary: 'Choose columns of a matrix by their leverage scores',
  description:
    'Draws actual columns of X that capture its leading singular subspace, so that the reduced features keep their ' +
    'meaning. Column j is chosen with probability min(1, c · leverage).',
  inputs: {
    X,
    uniforms: {
      kind: 'matrix',
      description: 'One number in [0, 1) for each column of X, in place of its random draw.',
      axes: [1, 2],
      nonNegative: true,
      optional: true,
    },
  },
  params: {
    ...SVD_PARAMS,
    c: param.optional(oversampling, {
      description: `A bound on the expected number of columns. null: max_k + ${OVERSAMPLING}.`,
    }),
  },
  artifacts: {
    column_indices: 'The 0-based chosen columns, by increasing leverage.',
    components,
    leverage_scores: "Each column's share of the leading subspace.",
  },
  metrics: { ...metrics, svd_err: 'The error of the SVD of rank max_k, to compare with.' },
  figures: { leverage: 'The leverage of each column, and which were chosen.' },
  precisions: ['float64'],

  resolve({ inputs: { X, uniforms }, params }) {
    checkSvd(X, X.shape[0], params);
    const drawn = uniforms?.shape.reduce((size, length) => size * length) ?? X.shape[1];
    checkShape('uniforms', [drawn], [X.shape[1]], 'one number for each column of X');
    return { c: params.c ?? params.max_k + OVERSAMPLING };
  },

  memory: ({ inputs, params }) => selectionBytes(inputs.X, params.max_k, 2 * Number(params.c)),

  example: () => ({ inputs: { X: exampleCounts('sample', 30) }, params: { max_k: 3, c: 8 } }),
});

export const uoiCurSpec = defineSpec({
  name: 'uoi-cur',
  summary: 'Choose the columns that leverage scores pick again and again',
  description:
    'Union of Intersections CUR: draws columns by leverage on many subsamples of the rows, keeps at each rank those ' +
    'that enough subsamples chose, and unites the ranks. The set is smaller and steadier than that of cur.',
  inputs: {
    X,
    groups: {
      kind: 'table',
      description: "Each sample's group, as (sample, group) or one column: params.stratify as a dataset.",
      optional: true,
    },
    subsamples: {
      kind: 'matrix',
      description: 'One row a subsample: its 0-based rows of X, in place of drawn ones.',
      nonNegative: true,
      optional: true,
    },
    uniforms: {
      kind: 'matrix',
      description: 'Numbers in [0, 1) by (subsample, rank, column), in place of the random draws.',
      axes: [3],
      nonNegative: true,
      optional: true,
    },
  },
  params: {
    ...SVD_PARAMS,
    n_boots: param.integer({ minimum: 1, maximum: 100_000, description: 'The number of subsamples.' }),
    boots_frac: param.number({ exclusiveMinimum: 0, maximum: 1, description: 'The share of the rows in a subsample.' }),
    stability_selection: param.number({
      exclusiveMinimum: 0,
      default: 1,
      description: 'The subsamples that must choose a column: a share up to 1, or a count from 2.',
    }),
    ks: param.optional(param.either([rank, param.list(rank, { minItems: 1 })]), {
      description: 'The rank or ranks to unite. null: 1 to max_k.',
    }),
    cs: param.optional(param.either([oversampling, param.list(oversampling, { minItems: 1 })]), {
      description: `The c of cur, for all ranks or for each. null: the rank + ${OVERSAMPLING}.`,
    }),
    stratify: param.optional(param.list(param.either([param.number(), param.text()])), {
      description: 'The group of each row of X. Every group is then subsampled in proportion.',
    }),
  },
  artifacts: {
    column_indices: 'The 0-based chosen columns, ascending.',
    components,
    leverage_scores: 'Ranks by features: the mean leverage over the subsamples.',
    selection_counts: 'Ranks by features: the subsamples that chose each column.',
  },
  metrics: { ...metrics, threshold: 'The subsamples that had to choose a column.' },
  figures: { selection: 'How often each column was chosen at its best rank.' },
  precisions: ['float64'],

  resolve({ inputs: { X, groups, subsamples, uniforms }, params }) {
    const { max_k, n_boots, boots_frac, stratify } = params;
    const [rows, cols] = X.shape;
    const size = shareOf(boots_frac, rows);
    if (size === 0)
      throw invalidParameter(`params.boots_frac = ${boots_frac} leaves none of the ${rows} rows. Raise it.`);
    checkSvd(X, size, params);
    checkAgreement(params.stability_selection, n_boots);
    const { ks, cs } = listRanks(max_k, params.ks, params.cs);
    if ([stratify, groups, subsamples].filter(Boolean).length > 1) {
      throw invalidInput('Give at most one of params.stratify, inputs.groups and inputs.subsamples.');
    }
    if (stratify && stratify.length !== rows) {
      throw invalidParameter(
        `params.stratify must name a group for each of the ${rows} rows; found ${stratify.length}.`,
      );
    }
    if (subsamples) checkShape('subsamples', subsamples.shape, [n_boots, size], 'n_boots by boots_frac of the rows');
    if (uniforms) checkShape('uniforms', uniforms.shape, [n_boots, ks.length, cols], 'n_boots by ks by columns of X');
    return { ks, cs };
  },

  memory({ inputs: { X, uniforms, subsamples }, params }) {
    const { ks, cs } = listRanks(params.max_k, params.ks, params.cs);
    const tallies = 16 * ks.length * X.shape[1] * (Math.min(params.n_boots, MOST_BATCHES) + 2);
    const given = 16 * ((uniforms?.stored ?? 0) + (subsamples?.stored ?? 0));
    return (
      selectionBytes(
        X,
        params.max_k,
        cs.reduce((sum, c) => sum + c),
      ) +
      storedBytes(X, 'float64') +
      tallies +
      given
    );
  },

  example: () => ({
    inputs: { X: exampleCounts('sample', 30) },
    params: { max_k: 3, n_boots: 6, boots_frac: 0.8, cs: 6, stability_selection: 0.8 },
  }),
});

/** Subsamples go to workers in batches, since each is quick and its scores are large. */
export const MOST_BATCHES = 16;

export type UoiCurSettings = ParamsOf<typeof uoiCurSpec> & { ks: number[]; cs: number[] };

function checkAgreement(stability: number, subsamples: number): void {
  const needed = agreementNeeded(stability, subsamples);
  if (Number.isInteger(needed) && needed >= 1 && needed <= subsamples) return;
  throw invalidParameter(
    `params.stability_selection = ${stability} asks for ${needed} of the ${subsamples} subsamples. ` +
      `Give a share from ${1 / subsamples} to 1, or a whole count up to n_boots.`,
  );
}

type OneOrMore = number | number[] | null;

function listRanks(max_k: number, givenKs: OneOrMore, givenCs: OneOrMore): { ks: number[]; cs: number[] } {
  const ks = givenKs === null ? Array.from({ length: max_k }, (_, i) => i + 1) : [givenKs].flat();
  if (ks.some((k) => k > max_k) || new Set(ks).size < ks.length) {
    throw invalidParameter(`params.ks must be distinct ranks up to max_k = ${max_k}; found ${quote(givenKs)}.`);
  }
  const cs = Array.isArray(givenCs) ? givenCs : ks.map((k) => givenCs ?? k + OVERSAMPLING);
  if (cs.length !== ks.length) {
    throw invalidParameter(`params.cs must be one number, or one for each of the ${ks.length} ks; found ${cs.length}.`);
  }
  return { ks, cs };
}
