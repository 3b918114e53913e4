/**
 * The step of step.ts for a large dense B. It keeps C = Bᵀ·W and N = B·C, and adds to them the products of the changes
 * alone. Those are small, so float32 serves for them: its rounding is that of the change, not of W.
 */
import { type Dense, precisionOf, withPrecision, zeros } from '../../../core/data/matrix.js';
import { combine, scaled, sumOfSquares } from '../../numerics/elementwise.js';
import { gram, multiply, multiplyTransposed } from '../../numerics/products.js';
import { advanceProducts, largestEigenvalue, type RunningProducts } from '../../numerics/projective.js';
import { FLOOR, GUARD, type Stepper } from './step.js';

/** The products are taken anew once the changes add up to this share of W, which keeps their error near 1e-8… */
const MOST_DRIFT = 0.2;
/** …and after this many steps, so that the error shrinks with the changes. */
const MOST_STEPS = 200;

/** W is `scale` times U, which saves the pass that would rescale it. */
interface State extends RunningProducts {
  scale: number;
  /** Bᵀ·U */
  C: Dense;
  /** ‖U‖² */
  size: number;
  drift: number;
  steps: number;
}

export function runningSteps(B: Dense): Stepper<State> {
  const rounded = withPrecision(B, 'float32');

  function renewed(U: Dense): Omit<State, 'scale'> {
    const C = multiplyTransposed(B, U);
    const pending = zeros(C.rows, C.cols, 'float32');
    return { U, C, N: multiply(B, C), pending, size: sumOfSquares(U), drift: 0, steps: 0 };
  }

  function step(state: State): number {
    if (state.drift > MOST_DRIFT || state.steps === MOST_STEPS) Object.assign(state, renewed(state.U));
    const { scale: old, size: oldSize, C } = state;
    const rule = { G: gram(C), gain: 1 / old, guard: GUARD / old ** 3, floor: FLOOR };
    const { UtU, moved } = advanceProducts(rounded, state, rule);
    combine(1, C, 1, withPrecision(state.pending, precisionOf(C)), C);
    const scale = 1 / Math.sqrt(largestEigenvalue(UtU));
    let size = 0;
    for (let t = 0; t < UtU.rows; t++) size += UtU.values[t * (UtU.rows + 1)];
    // ‖scale·U − old·U₀‖², from ‖U − U₀‖² and the two sizes
    const distance = scale * old * moved + (scale - old) * (scale * size - old * oldSize);
    Object.assign(state, { scale, size, drift: state.drift + Math.sqrt(moved / size), steps: state.steps + 1 });
    return Math.sqrt(Math.max(distance, 0) / oldSize) / old;
  }

  return { start: (W) => ({ ...renewed(W), scale: 1 }), step, basis: ({ scale, U }) => scaled(scale, U) };
}
