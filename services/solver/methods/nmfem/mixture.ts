/** A mixture of multinomials: its expectation step, and the plain EM fit that starts NMF-EM. */
import {
  copy,
  type Dense,
  dense,
  type Matrix,
  mapStored,
  type Sparse,
  toSparse,
  withPrecision,
} from '../../../core/data/matrix.js';
import { FactordError } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import { iterate } from '../../contract/iterate.js';
import { squaredDistance } from '../../numerics/clustering/distances.js';
import { atLeast, columnSums, logarithms, onSimplex } from '../../numerics/elementwise.js';
import { multiply, multiplyTransposed, transposed } from '../../numerics/products.js';
import { softmaxRows } from '../../numerics/softmax.js';

const LEAST_SHARE = 1e-100;
const IMPOSSIBLE = 1e-60;
const LEAST_DISTANCE = 1e-4;
const MOST_DRAWS = 50;

export interface Mixture {
  /** Categories by clusters; each column sums to 1. */
  B: Dense;
  p: Float64Array;
}

/** All that the next maximisation needs of the posterior T, which is not kept. */
export interface Expectation {
  llh: number;
  /** Xᵀ·T */
  counts: Dense;
  /** The column means of T. */
  shares: Float64Array;
}

export interface PlainFit extends Mixture {
  iterations: number;
  converged: boolean;
}

export function sparseCounts(X: Matrix): Sparse {
  return withPrecision(X.sparse ? X : toSparse(X), 'float64');
}

export function posterior(X: Sparse, { B, p }: Mixture, into?: Dense): { T: Dense; llh: number } {
  const possible = B.values.includes(0) ? mapStored(B, (share) => share || IMPOSSIBLE) : B;
  const T = multiply(X, logarithms(possible), into);
  return { T, llh: softmaxRows(T, { offsets: dense(1, p.length, p.map(Math.log)) }) };
}

/** The expectation step on X. Its calls share one array for the posterior. */
export function expectationOn(X: Sparse): (mixture: Mixture) => Expectation {
  let room: Dense | undefined;
  return (mixture) => {
    const { T, llh } = posterior(X, mixture, room);
    room = T;
    return { llh, counts: multiplyTransposed(X, T), shares: columnSums(T).map((total) => total / X.rows) };
  };
}

/** Draws a new start whenever a cluster dies or two coincide. `given` replaces those parts of the first draw. */
export function fitPlainMixture(
  X: Sparse,
  settings: { k: number; eps_init: number; max_iter: number },
  given: Partial<Mixture>,
  context: Context,
  series: string,
): PlainFit {
  for (let draw = 1; draw <= MOST_DRAWS; draw++) {
    const random = context.random('mixture', draw);
    const drawn = {
      B: random.uniformMatrix(X.cols, settings.k),
      p: new Float64Array(settings.k).map(() => random.uniform()),
    };
    const { B = drawn.B, p = drawn.p } = draw === 1 ? given : {};
    const start = { B: asProfiles(copy(B)), p: asProportions(p) };
    const fit = expectAndMaximise(X, start, settings, context, draw === 1 ? series : `${series}_draw_${draw}`);
    if (fit && areDistinct(fit.B)) return fit;
    if (draw === 1 && (given.B || given.p)) {
      context.warn('start_redrawn', 'The given start led to empty or equal clusters, so a random one was drawn.');
    }
  }
  throw new FactordError(
    'numerical_failure',
    `None of ${MOST_DRAWS} starts gave ${settings.k} distinct clusters, so the data holds fewer. Ask for fewer.`,
  );
}

function expectAndMaximise(
  X: Sparse,
  start: Mixture,
  { eps_init, max_iter }: { eps_init: number; max_iter: number },
  context: Context,
  name: string,
): PlainFit | undefined {
  const expect = expectationOn(X);
  const { state, iterations, reason } = iterate(context, {
    name,
    maxIterations: max_iter,
    start: () => ({ mixture: start, expected: expect(start) }),
    step(state) {
      const { llh: before, counts, shares } = state.expected;
      if (!Number.isFinite(before) || columnSums(counts).includes(0)) return { stop: 'degenerate' };
      state.mixture = { B: asProfiles(counts), p: shares };
      state.expected = expect(state.mixture);
      return { loss: -state.expected.llh, stop: state.expected.llh - before <= eps_init ? 'tol' : undefined };
    },
  });
  return reason === 'degenerate' ? undefined : { ...state.mixture, iterations, converged: reason === 'tol' };
}

/** In place. */
function asProfiles(counts: Dense): Dense {
  return atLeast(LEAST_SHARE, onSimplex(counts), counts);
}

function asProportions(weights: Float64Array): Float64Array {
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

function areDistinct(B: Dense): boolean {
  const profiles = transposed(B);
  for (let c = 0; c < B.cols; c++) {
    for (let other = 0; other < c; other++) {
      if (squaredDistance(profiles, c, profiles, other) < LEAST_DISTANCE ** 2) return false;
    }
  }
  return true;
}
