/** Diffusion to its limit: the Z with Z = α·Z·Â + (1 − α)·X. */
import {
  copy,
  type Dense,
  type Floats,
  row,
  type Sparse,
  toDense,
  withPrecision,
  zeros,
} from '../../../core/data/matrix.js';
import { selectRows, transpose } from '../../../core/data/rearrange.js';
import type { Context } from '../../contract/context.js';
import { combine, combineAtLeast, inner, scaled, sumOfSquares } from '../../numerics/elementwise.js';
import { multiply, transposed } from '../../numerics/products.js';

/** The most by which the whole matrix may miss the limit, in norm. One more step then changes it by 1 − α of that. */
const TOLERANCE = 1e-5;
/** Patients solved together: a cache line of float32 for each gene. */
const BLOCK = 16;
/** How far a solve in float32 can be trusted to shrink a residual. */
const SINGLE_GAIN = 1e-5;

export function* smoothedRows(X: Sparse, normalized: Sparse, alpha: number, context: Context): Generator<Floats> {
  const double = scaled(alpha, normalized);
  const single = withPrecision(double, 'float32');
  for (let first = 0; first < X.rows; first += BLOCK) {
    const patients = Array.from({ length: Math.min(BLOCK, X.rows - first) }, (_, i) => first + i);
    const B = scaled(1 - alpha, toDense(transpose(selectRows(X, patients))));
    const { Z, change } = solve(double, single, B, (1 - alpha) * TOLERANCE * Math.sqrt(patients.length / X.rows));
    context.loss(`smoothing_${alpha}`, first / BLOCK + 1, change);
    const rows = transposed(Z);
    for (let i = 0; i < rows.rows; i++) yield row(rows, i);
  }
}

/**
 * Solves (I − M)·Z = B for M = α·Â. The products are bound by memory, so most run in float32; the residual is taken in
 * float64, and it is exactly the change that a further step of diffusion makes.
 */
function solve(double: Sparse, single: Sparse, B: Dense, tolerance: number): { Z: Dense; change: number } {
  const [Z, R] = [zeros(B.rows, B.cols), copy(B)];
  let [change, before] = [Math.sqrt(sumOfSquares(R)), Number.POSITIVE_INFINITY];
  let M = single;
  while (change > tolerance) {
    if (change > before / 10) {
      if (M === double) break; // α is so near 1 that rounding decides
      M = double;
    }
    const goal = Math.max(tolerance / 2, M === single ? SINGLE_GAIN * change : 0);
    const step = conjugateGradients(M, withPrecision(R, M === single ? 'float32' : 'float64'), goal);
    combine(1, Z, 1, withPrecision(step, 'float64'), Z);
    combine(1, combine(1, multiply(double, Z, R), 1, B, R), -1, Z, R);
    [change, before] = [Math.sqrt(sumOfSquares(R)), change];
  }
  return { Z: combineAtLeast(0, 1, Z, 1, R, Z), change };
}

/** Uses up `R`. All entries share each step's length, so genes with equal neighbours stay tied to the last bit. */
function conjugateGradients(M: Sparse, R: Dense, goal: number): Dense {
  const [Z, P, Q] = [scaled(0, R), copy(R), copy(R)];
  let squares = sumOfSquares(R);
  for (let step = 0; squares > goal ** 2 && step < 1000; step++) {
    combine(1, P, -1, multiply(M, P, Q), Q);
    const curvature = inner(P, Q);
    if (!(curvature > 0)) break;
    combine(1, Z, squares / curvature, P, Z);
    const next = sumOfSquares(combine(1, R, -squares / curvature, Q, R));
    combine(1, R, next / squares, P, P);
    squares = next;
  }
  return Z;
}
