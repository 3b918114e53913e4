/**
 * The step of step.ts for large data. A = T·Tᵀ + E, where T holds a few leading directions. Products with T are taken
 * in every step. E is small and W moves smoothly, so E·W and WᵀEW follow a cubic through their last four exact values.
 * Each exact product measures how far off the cubic was, and that sets the time of the next.
 */
import { type Dense, type Matrix, zeros } from '../../../core/data/matrix.js';
import { combine, scaleColumns, scaled, sumOfSquares } from '../../numerics/elementwise.js';
import type { OuterGram } from '../../numerics/outer-gram.js';
import { gram, multiply, multiplyTransposed } from '../../numerics/products.js';
import { inPanels, largestEigenvalue, panelled, REST_TERMS, stepOnPanels } from '../../numerics/projective.js';
import type { Random } from '../../numerics/random.js';
import { truncatedSvd } from '../../numerics/svd.js';
import { FLOOR, GUARD, productsWith, type Stepper } from './step.js';

/** The share of A·W by which the cubic may be off. */
const TOLERANCE = 1e-9;
const LONGEST_STRIDE = 64;
const STRIDE_GROWTH = 1.5;

/** E·W in panels, and WᵀEW. */
interface Rest {
  time: number;
  N: Dense;
  G: Dense;
}

interface State {
  /** W is `scale` times U, which saves the pass that would rescale it. U is in panels. */
  U: Dense;
  scale: number;
  /** ‖U‖² */
  size: number;
  /** TᵀW */
  C: Dense;
  time: number;
  /** The steps from the last exact product to the next. */
  stride: number;
  rests: Rest[];
}

export function extrapolatedSteps(A: OuterGram, k: number, random: Random): Stepper<State> {
  const T = leadingPart(A, k, random);
  const top = inPanels(T);
  const [room, spare] = [panelled(T.rows, k), zeros(T.rows, k)];
  const basis = ({ U, scale }: State): Dense => scaled(scale, room.fromPanels(U));
  let unused: Dense | undefined;

  function multiplyExactly(state: State): void {
    const { U, scale, time, rests, C } = state;
    const { N, G } = productsWith(A, room.fromPanels(U), spare);
    combine(scale, N, -1, multiply(T, C, room.matrix), room.matrix);
    const rest = { time, N: room.toPanels(unused), G: combine(scale ** 2, G, -1, gram(C)) };
    if (rests.length === REST_TERMS) {
      // The oldest is not needed again, and takes the cubic's miss.
      const [weights, miss] = [weightsAt(time, rests), rests[REST_TERMS - 1].N];
      combine(weights[REST_TERMS - 1], miss, -1, rest.N, miss);
      for (let j = 0; j < REST_TERMS - 1; j++) combine(1, miss, weights[j], rests[j].N, miss);
      unused = miss;
      const error = Math.sqrt(sumOfSquares(miss) / sumOfSquares(N)) / scale;
      const change = Math.min(STRIDE_GROWTH, 0.9 * (TOLERANCE / error) ** (1 / REST_TERMS)) || 0;
      state.stride = Math.max(1, Math.min(LONGEST_STRIDE, state.stride * change));
    }
    state.rests = [rest, ...rests].slice(0, REST_TERMS);
  }

  function step(state: State): number {
    if (state.time === 0 || state.time - state.rests[0].time >= Math.floor(state.stride)) multiplyExactly(state);
    const { U, C, rests, scale: old, size: oldSize } = state;
    const known = weightsAt(state.time++, rests);
    const G = rests.reduce((total, rest, j) => combine(1, total, known[j], rest.G, total), gram(C));
    const { UtU, topTU, moved } = stepOnPanels(U, {
      ...{ top, C, G: scaled(old, G), guard: GUARD, floor: FLOOR, gain: old },
      rests: Array.from({ length: REST_TERMS }, (_, j) => (rests[j] ?? rests[0]).N),
      weights: Array.from({ length: REST_TERMS }, (_, j) => known[j] ?? 0),
    });
    const scale = 1 / Math.sqrt(largestEigenvalue(UtU));
    let size = 0;
    for (let t = 0; t < k; t++) size += UtU.values[t * (k + 1)];
    Object.assign(state, { scale, size, C: scaled(scale, topTU) });
    // ‖scale·U − old·U₀‖², from ‖U − U₀‖² and the two sizes
    const distance = scale * old * moved + (scale - old) * (scale * size - old * oldSize);
    return Math.sqrt(Math.max(distance, 0) / oldSize) / old;
  }

  function start(W: Dense): State {
    return {
      U: inPanels(W),
      scale: 1,
      size: sumOfSquares(W),
      C: multiplyTransposed(T, W),
      time: 0,
      stride: 1,
      rests: [],
    };
  }

  return { start, step, basis };
}

/** Any T gives the same steps; a better one only allows longer strides. It costs a small share of a product with A. */
function leadingPart(A: OuterGram, k: number, random: Random): Dense {
  const M: Matrix = 'factor' in A ? A.factor : A.formed;
  const rank = Math.max(1, Math.min(k, Math.floor(M.values.length / M.rows / 32)));
  const { U, S } = truncatedSvd(M, rank, { random, oversampling: 4, iterations: 2 });
  return scaleColumns(U, 'factor' in A ? S : S.map(Math.sqrt));
}

/** Lagrange's weights: the polynomial through the rests has the value Σ weight·rest at that time. */
function weightsAt(time: number, rests: readonly Rest[]): number[] {
  return rests.map((own) =>
    rests.reduce(
      (weight, other) => (other === own ? weight : (weight * (time - other.time)) / (own.time - other.time)),
      1,
    ),
  );
}
