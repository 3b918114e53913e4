import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec } from '../../contract/spec.js';
import { checkData, checkImageShape, checkShape } from './checks.js';
import { exampleCounts } from './example.js';
import { chooseStreaming, fitBytes } from './memory.js';
import { FIT_PARAMS, missingEntries, resolveFit } from './settings.js';

export const nmfSpec = defineSpec({
  name: 'nmf',
  summary: 'Non-negative matrix factorization, X ≈ W H',
  description:
    'Approximates a non-negative matrix by the product of two non-negative factors of low rank: topics, parts or ' +
    'programs in the rows of H, and how much of each a sample holds in the rows of W.',
  inputs: {
    X: {
      kind: 'matrix',
      description: 'Samples by features, dense or sparse. NaN cells are missing.',
      nonNegative: true,
      missing: true,
      streamedIf: 'stream',
    },
    W0: { kind: 'matrix', description: "A start for W, such as an earlier run's.", nonNegative: true, optional: true },
    H0: { kind: 'matrix', description: "A start for H, such as an earlier run's.", nonNegative: true, optional: true },
    mask: { kind: 'matrix', description: 'The shape of X; not zero where an entry is missing.', optional: true },
  },
  params: {
    n_components: param.optional(param.either([param.integer({ minimum: 1 }), param.choice(['auto'])]), {
      description:
        'The rank k. null or "auto": that of the given start, else 2 for rank2, else the number of features.',
    }),
    ...FIT_PARAMS,
    n_init: param.integer({
      minimum: 1,
      maximum: 10_000,
      default: 1,
      description: 'Fits to try: the first from init, the others from random starts. The lowest loss wins.',
    }),
    missing: missingEntries,
    stream: param.optional(param.boolean(), {
      description:
        "Reads X from disk in blocks of rows, once an iteration. null: if it does not fit in a solver's memory.",
    }),
    n_top_features: param.integer({ minimum: 1, default: 10, description: 'Features to list for each component.' }),
    image_shape: param.optional(param.list(param.integer({ minimum: 1 }), { minItems: 2, maxItems: 2 }), {
      description: 'Height and width of the picture that each row of X is; the components are then drawn as pictures.',
    }),
  },
  artifacts: {
    W: 'Samples by components.',
    H: 'Components by features.',
    top_features: 'The heaviest features of each component.',
    restarts: 'With n_init above 1: the loss and iterations of each fit.',
  },
  metrics: {
    reconstruction_err:
      '√(2 D) for the divergence D over the observed entries, without penalties: ‖X − WH‖ for frobenius.',
    n_components: 'The rank.',
    n_iter: 'Iterations done.',
    converged: 'Whether the tolerance was met.',
    stop_reason: '"tol" or "max_iter".',
  },
  figures: {
    loss: 'The loss by iteration.',
    W: 'A heat map of W.',
    H: 'A heat map of H.',
    top_features: 'The heaviest features of each component.',
    components: 'With image_shape: each component as a picture.',
  },

  resolve({ inputs, params, precision, memoryLimit }) {
    const { X, W0, H0 } = inputs;
    const [rows, cols] = X.shape;
    const implied = W0?.shape[1] ?? H0?.shape[0] ?? (params.solver === 'rank2' ? 2 : cols);
    const k = typeof params.n_components === 'number' ? params.n_components : implied;
    const settings = resolveFit({ ...params, init: params.init ?? (W0 || H0 ? 'custom' : null) }, k, X.shape);
    checkData(inputs, params.missing, settings);
    if (X.nonZeros === 0) throw invalidInput('inputs.X has no entry above zero, so there is nothing to factorize.');
    if (settings.init !== 'custom' && (W0 || H0)) {
      throw invalidParameter(`params.init is "${settings.init}", which would ignore W0 and H0. Use init "custom".`);
    }
    if (settings.init === 'custom' && !(W0 && (H0 || ['bpp', 'rank2'].includes(settings.solver)))) {
      throw invalidInput(
        'A custom start needs both inputs.W0 and inputs.H0. To fit W to a fixed H, use the method "transform".',
      );
    }
    if (W0) checkShape('W0', W0.shape, [rows, k], 'rows of X by n_components');
    if (H0) checkShape('H0', H0.shape, [k, cols], 'n_components by columns of X');
    if (W0?.nonZeros === 0 || H0?.nonZeros === 0) {
      throw invalidInput(`inputs.${W0?.nonZeros === 0 ? 'W0' : 'H0'} is all zero. Give a start with positive entries.`);
    }
    checkImageShape(params.image_shape, cols);
    const request = { inputs, params: { ...params, ...settings }, precision };
    return { ...settings, stream: chooseStreaming(request, memoryLimit) };
  },

  memory: fitBytes,

  example: () => ({ inputs: { X: exampleCounts('sample', 30) }, params: { n_components: 3 } }),
});
