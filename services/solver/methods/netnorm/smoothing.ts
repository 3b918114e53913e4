/** Diffusion to its limit: the Z with Z = α·Z·Â + (1 − α)·X. */
import {
  type Dense,
  type Floats,
  precisionOf,
  row,
  type Sparse,
  withPrecision,
  zeros,
} from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import { iterate } from '../../contract/iterate.js';
import { solveDiffusion } from '../../numerics/diffusion.js';
import { atLeast, combine, scaled, sumOfSquares } from '../../numerics/elementwise.js';
import { renumbered } from '../../numerics/locality.js';
import { addSparseRows, multiply, transposed } from '../../numerics/products.js';
import { mutatedGenes } from './cohort.js';

/** The most by which a further step may change the whole matrix, in norm. Above α = ½, where steps are short, it is less. */
const TOLERANCE = 1e-5;
/** Patients solved together: three cache lines of float32 for each gene. */
const BLOCK = 48;
/** The residual that rounding adds to a solve in float32, as a share of the solution. */
const SINGLE_ROUNDING = 2 ** -23;

const norm = (A: Dense): number => Math.sqrt(sumOfSquares(A));

/** M = α·Â in either precision. */
interface Diffusion {
  double: Sparse;
  single: Sparse;
}

/** Z = B + Y, where B = (1 − α)·X and (I − M)·Y = M·B. That first product is sparse, and leaves a small Y to solve for. */
export function smoothed(X: Sparse, normalized: Sparse, alpha: number, context: Context): Dense {
  const { A, places } = renumbered(normalized);
  const double = scaled(alpha, A);
  const M = { double, single: withPrecision(double, 'float32') };
  const tolerance = TOLERANCE * Math.min(1, (1 - alpha) / alpha);
  return iterate(context, {
    name: `smoothing_${alpha}`,
    maxIterations: Math.ceil(X.rows / BLOCK),
    start: () => zeros(X.rows, X.cols),
    step(Z, block) {
      const first = (block - 1) * BLOCK;
      const mutated = Array.from({ length: Math.min(BLOCK, X.rows - first) }, (_, i) => mutatedGenes(X, first + i));
      const rightSide = (matrix: Sparse): Dense => {
        const rows = zeros(mutated.length, X.cols, precisionOf(matrix));
        for (const [i, genes] of mutated.entries()) {
          addSparseRows(
            matrix,
            genes.map((gene) => places[gene]),
            1 - alpha,
            row(rows, i),
          );
        }
        return transposed(rows);
      };
      const { Y, change } = solve(M, rightSide, tolerance * Math.sqrt(mutated.length / X.rows));
      const rows = transposed(atLeast(0, Y, Y));
      for (const [i, genes] of mutated.entries()) {
        const z = row(Z, first + i);
        renumberBack(row(rows, i), places, z);
        for (const gene of genes) z[gene] += 1 - alpha;
      }
      return { loss: change };
    },
  }).state;
}

function renumberBack(from: Floats, places: Uint32Array, to: Floats): void {
  for (let gene = 0; gene < to.length; gene++) to[gene] = from[places[gene]];
}

/**
 * Solves (I − M)·Y = B, until the residual, which is the change that a further step of diffusion would make, is within
 * the tolerance. The products are bound by memory, so they run in float32. Where its rounding counts, the residual is
 * taken in float64 and solved for again.
 */
function solve(
  { double, single }: Diffusion,
  rightSide: (M: Sparse) => Dense,
  tolerance: number,
): { Y: Dense; change: number } {
  const rough = solveDiffusion(single, rightSide(single), tolerance / 2);
  const estimate = Math.hypot(rough.residual, SINGLE_ROUNDING * norm(rough.Y));
  if (estimate <= tolerance) return { Y: rough.Y, change: estimate };
  const [B, Y] = [rightSide(double), withPrecision(rough.Y, 'float64')];
  for (let [M, before] = [single, norm(B)]; ; ) {
    const R = multiply(double, Y);
    const change = norm(combine(1, combine(1, R, 1, B, R), -1, Y, R));
    const isStuck = change > before / 10;
    // Stuck in float64, α is so near 1 that rounding decides.
    if (change <= tolerance || (isStuck && M === double)) return { Y, change };
    [M, before] = [isStuck ? double : M, change];
    const step = solveDiffusion(M, withPrecision(R, precisionOf(M)), tolerance / 2).Y;
    combine(1, Y, 1, withPrecision(step, 'float64'), Y);
  }
}
