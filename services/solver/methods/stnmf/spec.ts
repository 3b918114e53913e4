import type { TUnsafe } from 'typebox';
import type { NumbersSummary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import type { Keywords } from '../../../core/schema.js';
import { param } from '../../contract/params.js';
import { defineSpec } from '../../contract/spec.js';
import { checkShape } from '../nmf/checks.js';
import { exampleEnsemble } from './example.js';
import {
  CELL_OUTPUTS,
  checkEnsemble,
  DEFAULT_RANK,
  ENSEMBLE_INPUT,
  fitBytes,
  HALS_PARAMS,
  MEASURE_PARAMS,
  type MeasureSettings,
  measureBytes,
} from './settings.js';

export const stnmfSpec = defineSpec({
  name: 'stnmf',
  summary: "Spike-triggered NMF: the subunits of a neuron's receptive field",
  description:
    'Factorizes the white-noise frames that preceded spikes into sparse, non-negative spatial modules. ' +
    'The spatially coherent ones are subunits, and come with outlines, diameters and distances.',
  inputs: {
    X: ENSEMBLE_INPUT,
    modules0: {
      kind: 'matrix',
      axes: [3],
      missing: true,
      optional: true,
      description: "A start, r by x by y, such as an earlier run's modules.",
    },
    W0: {
      kind: 'matrix',
      missing: true,
      optional: true,
      description: 'The same as pixels by r; pixel (i, j) is row i·y + j.',
    },
  },
  params: {
    r: param.optional(param.integer({ minimum: 2 }), {
      description: `The number of modules, an upper bound on subunits. null: that of the given start, else ${DEFAULT_RANK}.`,
    }),
    sparsity: param.number({
      minimum: 0,
      default: 1.7,
      description: 'The L1 penalty on the modules, in the units of X. The default suits stimuli of unit variance.',
    }),
    init: param.optional(param.choice(['nnsvdlrc', 'random', 'explicit']), {
      description: 'The starting modules. null: "explicit" if a start is given, else "nnsvdlrc".',
    }),
    lrc_num_iter: param.optional(param.integer({ minimum: 0 }), {
      description: 'For nnsvdlrc: iterations of the low-rank correction. null: 1.',
    }),
    lrc_sparsity: param.optional(param.number({ minimum: 0 }), {
      description: 'For nnsvdlrc: the penalty of that correction. null: sparsity.',
    }),
    method: param.choice(['SparseSemiNMF'], {
      default: 'SparseSemiNMF',
      description: 'The factorization; there is one.',
    }),
    ...HALS_PARAMS,
    flipsign: param.boolean({
      default: true,
      description: 'Negates each module whose mean weight is negative, and its weights.',
    }),
    ...MEASURE_PARAMS,
  },
  ...CELL_OUTPUTS,
  figures: { ...CELL_OUTPUTS.figures, loss: 'The residual by iteration.' },

  resolve({ inputs: { X, modules0, W0 }, params }) {
    const [x, y] = X.shape;
    const r = params.r ?? modules0?.shape[0] ?? W0?.shape[1] ?? DEFAULT_RANK;
    const init = params.init ?? (modules0 || W0 ? 'explicit' : 'nnsvdlrc');
    checkEnsemble(X, r);
    if (modules0 && W0) throw invalidInput('inputs.modules0 and inputs.W0 are two forms of one start. Give only one.');
    if ((init === 'explicit') !== Boolean(modules0 ?? W0)) {
      throw invalidParameter(
        `params.init is "${init}", but a start in inputs.modules0 or W0 goes with "explicit", and only with it.`,
      );
    }
    if (modules0) checkShape('modules0', modules0.shape, [r, x, y], 'r pictures');
    if (W0) checkShape('W0', W0.shape, [x * y, r], 'pixels by r');
    if (r < 2) throw invalidInput('The start holds one module. Give at least 2.');
    if (init === 'nnsvdlrc') {
      return { r, init, lrc_num_iter: params.lrc_num_iter ?? 1, lrc_sparsity: params.lrc_sparsity ?? params.sparsity };
    }
    if (params.lrc_num_iter !== null || params.lrc_sparsity !== null) {
      throw invalidParameter(`params.lrc_num_iter and lrc_sparsity do not apply to init "${init}". Leave them out.`);
    }
    return { r, init };
  },

  memory: ({ inputs: { X }, params, precision }) =>
    fitBytes(X, Number(params.r), precision) + measureBytes(X.shape[0], X.shape[1]),

  example: () => ({ inputs: { X: exampleEnsemble() }, params: { r: 3, num_iter: 10, pixel_size: 30 } }),
});

const INHERITED_PARAMS = Object.fromEntries(
  Object.entries(MEASURE_PARAMS).map(([name, schema]) => {
    const { description, default: _, ...rest } = schema as Keywords;
    const anyOf = (rest.anyOf ?? [rest]).filter(({ type }) => type !== 'null');
    return [name, param.optional({ anyOf }, { description: `${description?.split(' null:')[0]} null: the model's.` })];
  }),
) as { [Name in keyof MeasureSettings]: TUnsafe<MeasureSettings[Name] | null> };

const FITTED = ['modules', 'weights', 'sta'];

export const stnmfMeasureSpec = defineSpec({
  name: 'stnmf-measure',
  summary: 'Subunits and figures of a finished stnmf run, at a new pixel size or threshold',
  description: 'Gives all outputs of stnmf again from its modules and weights, without the data and without a new fit.',
  inputs: {
    model: {
      kind: 'model',
      description: 'The id of the finished run.',
      models: { stnmf: FITTED, 'stnmf-measure': FITTED },
    },
  },
  params: INHERITED_PARAMS,
  ...CELL_OUTPUTS,
  quick: true,

  resolve: ({ inputs, params }) =>
    Object.fromEntries(Object.entries(params).map(([name, value]) => [name, value ?? inputs.model.params[name]])),

  memory({ inputs }) {
    const { modules, weights } = inputs.model.artifacts as Record<string, NumbersSummary>;
    return 40 * modules.stored + 16 * weights.stored + measureBytes(modules.shape[1], modules.shape[2]);
  },

  example: () => ({ inputs: { model: { kind: 'model', method: 'stnmf' } }, params: { pixel_size: 7.5 } }),
});
