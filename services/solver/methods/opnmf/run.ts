import { copy, type Dense, type Matrix, precisionOf, toDense, withPrecision } from '../../../core/data/matrix.js';
import { labelled, labelledVector, numberedLabels, tableOfRecords } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import { iterate, type Outcome } from '../../contract/iterate.js';
import type { InputsOf, Result } from '../../contract/spec.js';
import { heatMap, lossCurve } from '../../figures/index.js';
import { argmaxLabels, UNASSIGNED } from '../../numerics/clustering/labels.js';
import { columnNorms, columnSums, inner, scaled, sumOfSquares } from '../../numerics/elementwise.js';
import { divergence, machineEpsilon } from '../../numerics/model.js';
import { observe, observedMean } from '../../numerics/observed.js';
import type { OuterGram } from '../../numerics/outer-gram.js';
import { gram, multiplyTransposed, transposed } from '../../numerics/products.js';
import { mean } from '../../numerics/statistics/moments.js';
import { checkSameLabels } from '../nmf/data.js';
import { compress } from './compress.js';
import { extrapolatedSteps } from './extrapolated-step.js';
import type { OpnmfParams, opnmfSpec } from './spec.js';
import { startFactors } from './start.js';
import { FLOOR, plainSteps, type Stepper, spectralNorm } from './step.js';

/** The user's data is `unit` times X. */
interface Data {
  X: Matrix;
  unit: number;
  /** ‖X‖² */
  squares: number;
}

interface State {
  W: Dense;
  trace: { iteration: number; error: number; sparsity: number; diff_w: number }[];
}

/** Entries of W below this lie at the floor or near it. */
const EMPTY = 1e4 * FLOOR;
/** Below this many multiply-adds in a product, a step is over in a moment either way. */
const WORTH_EXTRAPOLATING = 2 ** 20;

export function run(inputs: InputsOf<typeof opnmfSpec>, params: OpnmfParams, context: Context): Result {
  const [features, samples] = inputs.X.labels;
  checkSameLabels('W0', inputs.W0?.labels[0], features);
  const data = moderate(withPrecision(inputs.X.data, context.precision));
  const { X, unit } = data;
  const setUp = context.scope('start', 0, 0.02);
  const given = inputs.W0 && withPrecision(toDense(inputs.W0.data), context.precision);
  const start = given ? { W: given, F: null } : startFactors(X, params, setUp);
  if (sumOfSquares(multiplyTransposed(X, start.W)) === 0) {
    throw invalidInput('inputs.W0 is positive only where the rows of X are zero. Give another start, or none.');
  }
  const A = compress(X, params, setUp);
  const outcome = fit(data, stepperFor(A, start.W, setUp), start.W, params, context.scope('fit', 0.02, 1));
  const { W, trace } = outcome.state;
  diagnose(outcome, params, context);

  const components = numberedLabels('component', W.cols);
  const basis = labelled(W, features, components);
  const error = errorOf(data, W);
  const root = given ? 1 : Math.sqrt(unit);
  return {
    artifacts: {
      W: basis,
      H: labelled(scaled(unit, transposed(multiplyTransposed(X, W))), components, samples),
      assignments: labelledVector(partOfEachFeature(W), features),
      w0: labelled(scaled(root, start.W), features, components),
      ...(start.F && { h0: labelled(scaled(root, transposed(start.F)), components, samples) }),
      trace: tableOfRecords(['iteration', 'error', 'sparsity', 'diff_w'], trace),
    },
    metrics: {
      error,
      relative_error: error / (unit * Math.sqrt(data.squares)),
      sparsity: sparsityOf(W),
      diff_w: trace[trace.length - 1].diff_w,
      iterations: outcome.iterations,
      iteration: outcome.iterations - 1,
      converged: outcome.reason === 'tol',
    },
    figures: {
      loss: lossCurve(
        { error: outcome.losses },
        { title: 'Error', yTitle: params.frobenius_norm_error_squared ? '‖X − WH‖²' : '‖X − WH‖' },
      ),
      W: heatMap(basis, { title: 'W', rowTitle: 'feature', columnTitle: 'component' }),
    },
  };
}

/** The step has an absolute guard, which would distort tiny data, and it squares the data. */
function moderate(given: Matrix): Data {
  const level = observedMean(observe(given));
  const [X, unit] = level < 1e-3 || level > 1e6 ? [scaled(1 / level, given), level] : [given, 1];
  return { X, unit, squares: sumOfSquares(X) };
}

/** The rounding of float32 is far above what a cubic may miss by. */
function stepperFor(A: OuterGram, W: Dense, context: Context): Stepper<unknown> {
  const work = ('factor' in A ? A.factor : A.formed).values.length * W.cols;
  if (work < WORTH_EXTRAPOLATING || precisionOf(W) === 'float32') return plainSteps(A, W);
  return extrapolatedSteps(A, W.cols, context.random('leading part'));
}

function fit<Basis>(
  data: Data,
  stepper: Stepper<Basis>,
  W0: Dense,
  params: OpnmfParams,
  context: Context,
): Outcome<State> {
  const { state, ...outcome } = iterate(context, {
    name: 'error',
    maxIterations: params.max_iter,
    start: () => ({ basis: stepper.start(withinRange(W0)), trace: [] as State['trace'] }),
    step(state, iteration) {
      const diff_w = stepper.step(state.basis);
      if (Number.isNaN(diff_w)) return { loss: diff_w };
      const stop = diff_w < params.tol ? 'tol' : undefined;
      const isDue = iteration === 1 || iteration === params.max_iter || iteration % params.calculate_step === 0;
      if (!isDue && !stop) return {};
      const W = stepper.basis(state.basis);
      const error = errorOf(data, W) ** (params.frobenius_norm_error_squared ? 2 : 1);
      state.trace.push({ iteration, error, sparsity: sparsityOf(W), diff_w });
      return { loss: error, stop };
    },
  });
  return { ...outcome, state: { W: stepper.basis(state.basis), trace: state.trace } };
}

/** A copy. The step's result does not depend on the scale of W, but it cubes that scale on the way. */
function withinRange(W: Dense): Dense {
  const norm = spectralNorm(withPrecision(W, 'float64'));
  return norm < 1e-2 || norm > (precisionOf(W) === 'float32' ? 1e2 : 1e6) ? scaled(1 / norm, W) : copy(W);
}

/** From Gram matrices. Only where their rounding would show is X read again. */
function errorOf({ X, unit, squares }: Data, W: Dense): number {
  const F = multiplyTransposed(X, W);
  const estimate = squares - 2 * sumOfSquares(F) + inner(gram(W), gram(F));
  if (estimate > 1e10 * machineEpsilon(W) * squares) return unit * Math.sqrt(estimate);
  return unit * Math.sqrt(2 * Math.max(divergence({ X, gaps: null, flipped: false }, W, F, { beta: 2, floor: 0 }), 0));
}

function sparsityOf(W: Dense): number {
  const [root, sums] = [Math.sqrt(W.rows), columnSums(W)];
  return W.rows === 1
    ? 0
    : mean(columnNorms(W).map((norm, t) => (norm > 0 ? (root - sums[t] / norm) / (root - 1) : 0)));
}

function partOfEachFeature(W: Dense): Int32Array {
  return argmaxLabels(W).map((part, i) => (W.values[i * W.cols + part] < EMPTY ? UNASSIGNED : part));
}

function diagnose({ state, reason }: Outcome<State>, params: OpnmfParams, context: Context): void {
  const k = state.W.cols;
  const rank = params.qr_rank ?? params.svd_rank ?? k;
  if (rank < k)
    context.warn(
      'low_compression_rank',
      `X is compressed to rank ${rank}, which cannot tell ${k} parts apart. Raise it.`,
    );
  const dead = columnNorms(state.W).filter((norm) => norm < 1e-8).length;
  if (dead > 0) context.warn('dead_component', `${dead} of ${k} parts are empty. Lower target_rank.`);
  if (reason === 'tol' || params.tol === 0) return;
  const hint = context.precision === 'float32' && params.tol < 1e-5 ? ', which float32 can hardly resolve' : '';
  context.warn(
    'max_iter_reached',
    `After ${params.max_iter} steps W still changes by more than tol ${params.tol}${hint}. To go on, give W as W0.`,
  );
}
