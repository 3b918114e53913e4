import { tabulate } from '../../../core/data/matrix.js';
import { type LabelledArray, labelled, numberedLabels } from '../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { listSome } from '../../../core/wording.js';
import { type Params, param } from '../../contract/params.js';
import { defineSpec, storedBytes } from '../../contract/spec.js';
import { randomStream } from '../../numerics/random.js';
import { checkShape } from '../nmf/checks.js';

const params = {
  target_rank: param.optional(param.integer({ minimum: 1 }), {
    description: 'The number of parts k. null: that of W0, else 20.',
  }),
  max_iter: param.integer({ minimum: 1, default: 10_000, description: 'The most steps.' }),
  tol: param.number({
    minimum: 0,
    default: 1e-6,
    description: 'Stops once a step changes W by less than this share of its norm.',
  }),
  init_meth: param.optional(param.choice(['nndsvd', 'nndsvda', 'nndsvdar', 'random', 'explicit']), {
    description: 'The start. null: "explicit" if W0 is given, else "nndsvd".',
  }),
  update_meth: param.choice(['original', 'mem', 'normalize', 'qr', 'svd', 'truncsvd'], {
    default: 'mem',
    description:
      'original, mem and normalize are one exact iteration. qr first projects X on its first qr_rank samples; ' +
      'svd and the randomized truncsvd on its svd_rank leading singular vectors.',
  }),
  qr_rank: param.optional(param.integer({ minimum: 1 }), {
    description: 'For qr: the rank of the compression. null: 128, or the smaller side of X.',
  }),
  svd_rank: param.optional(param.integer({ minimum: 1 }), { description: 'The same for svd and truncsvd.' }),
  n_iter: param.optional(param.integer({ minimum: 0 }), { description: 'For truncsvd: power iterations. null: 4.' }),
  n_oversamples: param.optional(param.integer({ minimum: 0 }), {
    description: 'For truncsvd: probes beyond svd_rank. null: 10.',
  }),
  calculate_step: param.integer({
    minimum: 1,
    default: 100,
    description: 'Steps between two records of the error and the sparsity.',
  }),
  frobenius_norm_error_squared: param.boolean({
    default: false,
    description: 'Squares the error in the trace and the loss curve.',
  }),
};

export type OpnmfParams = Params<typeof params>;

const METHODS_THAT_USE = {
  qr_rank: ['qr'],
  svd_rank: ['svd', 'truncsvd'],
  n_iter: ['truncsvd'],
  n_oversamples: ['truncsvd'],
};

export const opnmfSpec = defineSpec({
  name: 'opnmf',
  summary: 'Orthonormal projective NMF, X ≈ W Wᵀ X: nearly disjoint parts',
  description:
    'Finds a non-negative, nearly orthonormal basis W on which the data projects with little loss. Its columns ' +
    'split the features into parts, such as brain regions. X may be compressed first, which makes each step cheap.',
  inputs: {
    X: { kind: 'matrix', nonNegative: true, description: 'Features (such as voxels) by samples, dense or sparse.' },
    W0: { kind: 'matrix', nonNegative: true, optional: true, description: "A start for W, such as an earlier run's." },
  },
  params,
  artifacts: {
    W: 'Features by components.',
    H: 'Components by samples: Wᵀ X.',
    assignments: 'The 0-based part of each feature, which is its largest entry of W; -1 if it is in none.',
    w0: 'The start of W.',
    h0: 'The start of H that goes with it, unless W0 was given. The iteration does not use it.',
    trace: 'The error, sparsity and diff_w at the first and last step and every calculate_step steps.',
  },
  metrics: {
    error: '‖X − WH‖, with the uncompressed X.',
    relative_error: 'The error over ‖X‖.',
    sparsity: "The mean of Hoyer's sparsity over the columns of W: 0 if flat, 1 for a single feature.",
    diff_w: 'The relative change of W in the last step.',
    iterations: 'Steps done.',
    iteration: 'The 0-based index of the last step.',
    converged: 'Whether tol was met.',
  },
  figures: { loss: 'The error by step.', W: 'A heat map of W.' },

  resolve({ inputs: { X, W0 }, params }) {
    const side = Math.min(...X.shape);
    const target_rank = params.target_rank ?? W0?.shape[1] ?? 20;
    const init_meth = params.init_meth ?? (W0 ? 'explicit' : 'nndsvd');
    if (X.nonZeros === 0) throw invalidInput('inputs.X has no entry above zero, so there is nothing to factorize.');
    if ((init_meth === 'explicit') !== Boolean(W0)) {
      throw invalidParameter(
        `params.init_meth is "${init_meth}", but inputs.W0 goes with "explicit", and only with it.`,
      );
    }
    if (W0) checkShape('W0', W0.shape, [X.shape[0], target_rank], 'rows of X by target_rank');
    if (W0?.nonZeros === 0) throw invalidInput('inputs.W0 is all zero. Give a start with positive entries.');
    if (init_meth.startsWith('nndsvd') && target_rank > side) {
      throw invalidParameter(
        `params.target_rank must be at most ${side}, the smaller side of X; found ${target_rank}. Lower it, or use init_meth "random".`,
      );
    }
    return { target_rank, init_meth, ...resolveCompression(params, side) };
  },

  memory({ inputs: { X }, params, precision }) {
    const [m, n] = X.shape;
    const k = Number(params.target_rank);
    const r = (params.qr_rank ?? params.svd_rank ?? 0) + (params.n_oversamples ?? 0);
    const side = Math.min(m, n);
    const data = storedBytes(X, X.precision) + storedBytes(X, precision) * (X.sparse ? 3 : 1);
    const gram = X.sparse ? 0 : 32 * (m <= 2 * n ? m : Math.min(side, 2048)) ** 2;
    const lanczos = 24 * side * Math.min(side, 6 * Math.max(k, r) + 200);
    return data + gram + lanczos + 8 * (m + n) * (24 * k + 5 * r) + 256 * k * k;
  },

  example: () => ({ inputs: { X: exampleParts() }, params: { target_rank: 3, max_iter: 40 } }),
});

function resolveCompression(given: OpnmfParams, side: number): Partial<OpnmfParams> {
  const defaults = { qr_rank: Math.min(128, side), svd_rank: Math.min(128, side), n_iter: 4, n_oversamples: 10 };
  const resolved: Partial<OpnmfParams> = {};
  for (const name of Object.keys(defaults) as (keyof typeof defaults)[]) {
    const value = given[name];
    if (METHODS_THAT_USE[name].includes(given.update_meth)) resolved[name] = value ?? defaults[name];
    else if (value !== null) {
      throw invalidParameter(
        `params.${name} does not apply to update_meth "${given.update_meth}". Leave it out, or use ${listSome(METHODS_THAT_USE[name])}.`,
      );
    }
    if (name.endsWith('rank') && Number(value) > side) {
      throw invalidParameter(`params.${name} must be at most ${side}, the smaller side of X; found ${value}.`);
    }
  }
  return resolved;
}

/** Three regions of twelve voxels, whose sizes vary between fourteen subjects. */
function exampleParts(): LabelledArray {
  const random = randomStream(0, 'parts');
  const sizes = tabulate(3, 14, () => random.gamma(1));
  const X = tabulate(36, 14, (i, j) => sizes.values[Math.floor(i / 12) * 14 + j] + 0.1 * random.uniform());
  return labelled(X, numberedLabels('voxel', 36), numberedLabels('subject', 14));
}
