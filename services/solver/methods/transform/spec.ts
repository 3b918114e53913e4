import { bytesPerNumber, tabulate } from '../../../core/data/matrix.js';
import { labelled } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { refuseNegative } from '../../contract/plan.js';
import { defineSpec, storedBytes } from '../../contract/spec.js';
import { checkData, checkShape, dataBytes } from '../nmf/checks.js';
import { exampleCounts } from '../nmf/example.js';
import { betaLoss, checkSolver, missingEntries, SOLVERS } from '../nmf/settings.js';
import { checkFeatureCount } from './features.js';
import { COMPONENTS_OF, componentsOf, inheritSettings } from './models.js';
import { checkSelection, isSelection, SELECTION_MODELS } from './selection.js';

const models = Object.fromEntries(Object.entries(COMPONENTS_OF).map(([method, artifact]) => [method, [artifact]]));

const modelInputs = {
  model: { kind: 'model', description: 'The id of the run whose components are used.', optional: true, models },
  H: { kind: 'matrix', description: 'Components by features, in place of a model.', nonNegative: true, optional: true },
} as const;

export const transformSpec = defineSpec({
  name: 'transform',
  summary: 'Express new samples in the components of a fitted model',
  description:
    "Finds W for new samples with H fixed: a finished run's, or uploaded ones such as known signatures. " +
    'Features are matched by label where both sides have labels, else by position. A run of cur or uoi-cur gives its chosen columns of X as W.',
  inputs: {
    X: {
      kind: 'matrix',
      description: 'Samples by features, non-negative unless the model selects columns. NaN cells are missing.',
      missing: true,
    },
    ...modelInputs,
    model: { ...modelInputs.model, models: { ...models, ...SELECTION_MODELS } },
    mask: { kind: 'matrix', description: 'The shape of X; not zero where an entry is missing.', optional: true },
  },
  params: {
    solver: param.optional(param.choice(SOLVERS), {
      description:
        "cd and mu iterate as scikit-learn does; the others solve each row to the end. null: the model's, or auto.",
    }),
    beta_loss: param.optional(betaLoss, {
      description: "The divergence to minimise. null: the model's, or frobenius.",
    }),
    tol: param.optional(param.number({ minimum: 0 }), {
      description: "The stopping tolerance. null: the model's for cd and mu, 1e-10 for auto. An exact solve has none.",
    }),
    max_iter: param.optional(param.integer({ minimum: 1 }), {
      description: "The most iterations. null: the model's for cd and mu, 100 for auto. An exact solve has none.",
    }),
    alpha_w: param.optional(param.number({ minimum: 0 }), {
      description: "The penalty on W. null: the model's, or 0.",
    }),
    l1_ratio: param.optional(param.number({ minimum: 0, maximum: 1 }), {
      description: "The share of L1 in the penalty. null: the model's, or 0.",
    }),
    missing: param.optional(missingEntries, {
      description: "What counts as missing, as in nmf. null: the model's, or nan.",
    }),
  },
  artifacts: {
    W: 'Samples by components, or by the columns that the model chose.',
    unmatched_features: 'If there are any: the features that only one side has.',
  },
  metrics: {
    reconstruction_err: 'As in nmf, over the matched features.',
    n_iter: 'Iterations done; null where each row is solved by itself.',
    converged: 'Whether the tolerance was met.',
    matched_features: 'Features that X and the components share.',
  },
  figures: { W: 'A heat map of W.' },
  quick: true,

  resolve({ inputs, params }) {
    const { X, model, ...others } = inputs;
    if (model && isSelection(model)) {
      checkSelection(X, model, others, params);
      return undefined;
    }
    refuseNegative('inputs.X', X);
    const H = componentsOf(inputs);
    if (H.nonZeros === 0) throw invalidInput('The components are all zero, so nothing can be expressed in them.');
    checkFeatureCount(inputs.X, H);
    const settings = inheritSettings(params, inputs.model);
    checkSolver({ ...settings, alpha_h: 0, shuffle: false });
    // Whatever SmallK's solvers fitted is transformed by the exact solve of `auto`, which can skip missing entries.
    checkData(inputs, settings.missing, { ...settings, solver: 'auto' });
    return settings;
  },

  memory({ inputs, params, precision }) {
    if (isSelection(inputs.model)) return 3 * storedBytes(inputs.X, inputs.X.precision);
    const [k, features] = componentsOf(inputs).shape;
    const factors = 8 * k * (6 * (inputs.X.shape[0] + features) + 8 * k);
    return dataBytes(inputs, params.missing ?? 'nan', precision) + storedBytes(inputs.X, precision) + factors;
  },

  example: () => ({ inputs: { X: exampleCounts('new', 8), model: { kind: 'model', method: 'nmf' } }, params: {} }),
});

export const inverseTransformSpec = defineSpec({
  name: 'inverse-transform',
  summary: 'Rebuild samples from their weights, X = W H',
  description: "Multiplies weights by a finished run's components, or by uploaded ones.",
  inputs: { W: { kind: 'matrix', description: 'Samples by components.' }, ...modelInputs },
  params: {},
  artifacts: { X: 'Samples by features, dense.' },
  metrics: {},
  figures: {},
  quick: true,

  resolve({ inputs }) {
    const { shape } = inputs.W;
    checkShape('W', shape, [shape[0], componentsOf(inputs).shape[0]], 'one column for each component');
    return undefined;
  },

  memory({ inputs, precision }) {
    const H = componentsOf(inputs);
    const product = inputs.W.shape[0] * H.shape[1] * bytesPerNumber(precision);
    return product + 2 * (storedBytes(inputs.W, 'float64') + 8 * H.shape[0] * H.shape[1]);
  },

  example: () => ({
    inputs: { W: labelled(tabulate(4, 3, (i, t) => (i + t) % 3)), model: { kind: 'model', method: 'nmf' } },
    params: {},
  }),
});
