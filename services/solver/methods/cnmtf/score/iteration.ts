/** One iteration of several runs on J = ‖R − U S Vᵀ‖² + γ₁ tr(Uᵀ(D − A)U) + γ₂ ‖V − Vo‖² + γ₃ tr(VᵀQV). */
import { type Dense, dense, tabulate, zeros } from '../../../../core/data/matrix.js';
import { stackRows } from '../../../../core/data/rearrange.js';
import { columnSums, combine, inner, multiplyEntries, scaled, sumOfSquares } from '../../../numerics/elementwise.js';
import { gram, multiply, multiplyByTranspose, multiplyTransposed, transposed } from '../../../numerics/products.js';
import { type GraphPull, type LeftAndCore, updateLeftAndCore } from '../../../numerics/tri-factor.js';
import type { Gammas } from './params.js';
import type { Laplacian, Problem } from './study.js';

export interface Run extends LeftAndCore {
  V: Dense;
  /** Column j of this run's genotypes is column `order[j]` of R. A null run permutes V instead of copying R. */
  order: Uint32Array;
  /** The same for the ancestry kernel. */
  kernelOrder: Uint32Array;
  /** Ancestry acts first and the outcome afterwards, never both. */
  phase: 'ancestry' | 'outcome';
}

/** Vo: each outcome level owns an equal share of the columns. */
export function outcomeIndicators({ outcome, levels }: Problem, k2: number): Dense {
  return tabulate(outcome.length, k2, (j, c) => Number(outcome[j] === Math.floor((c * levels) / k2)));
}

/** The V of all runs side by side, so that one pass over the genotypes serves them all. */
function sideBySide(runs: readonly Run[], order: 'order' | 'kernelOrder'): Dense {
  const { rows, cols: k } = runs[0].V;
  const wide = zeros(rows, k * runs.length);
  for (let r = 0; r < runs.length; r++) {
    const [places, v] = [runs[r][order], runs[r].V.values];
    for (let j = 0; j < rows; j++)
      for (let c = 0; c < k; c++) wide.values[places[j] * wide.cols + r * k + c] = v[j * k + c];
  }
  return wide;
}

/** (X·V)ᵀ for each run. */
export function projections(X: Dense, runs: readonly Run[], order: 'order' | 'kernelOrder' = 'order'): Dense[] {
  const { values } = transposed(multiply(X, sideBySide(runs, order)));
  const size = values.length / runs.length;
  return runs.map(({ V }, r) => dense(V.cols, X.rows, values.subarray(r * size, (r + 1) * size)));
}

export function advance(problem: Problem, runs: readonly Run[], Vo: Dense, gammas: Gammas, withNetwork: boolean): void {
  const { R, centred, laplacian } = problem;
  const B = projections(R, runs);
  const RtP = multiplyTransposed(R, transposed(stackRows(runs.map(({ Pt }) => Pt))));
  const needsKernel = centred && runs.some(({ phase }) => phase === 'ancestry');
  const nQV = needsKernel ? multiplyTransposed(centred, multiply(centred, sideBySide(runs, 'kernelOrder'))) : null;
  const cross = zeros(Vo.cols, Vo.cols);
  for (const [r, run] of runs.entries()) {
    const graph =
      withNetwork && laplacian && gammas.gamma1 > 0 ? networkPull(laplacian, run.Ut, gammas.gamma1) : undefined;
    updateLeftAndCore(run, B[r], run.V, cross, graph);
    const isAncestry = run.phase === 'ancestry';
    const terms = { RtP, cross, Vo, nQV: isAncestry ? nQV : null };
    updatePatients(run, r * Vo.cols, terms, isAncestry ? 0 : gammas.gamma2, gammas.gamma3 / R.rows);
  }
}

function networkPull({ A, D }: Laplacian, Ut: Dense, gamma: number): GraphPull {
  return { pull: scaled(gamma, transposed(multiplyByTranspose(A, Ut))), degrees: scaled(gamma, dense(1, D.length, D)) };
}

/** V ← V ∘ (RᵀP + γ₂Vo) ⊘ (V·cross + γ₂V + γ₃QV). The run's columns of RᵀP and nQV begin at `first`. */
function updatePatients(
  { V, order, kernelOrder }: Run,
  first: number,
  { RtP, cross, Vo, nQV }: { RtP: Dense; cross: Dense; Vo: Dense; nQV: Dense | null },
  outcomeWeight: number,
  kernelWeight: number,
): void {
  const { rows, cols: k, values: v } = V;
  const fitted = new Float64Array(k);
  for (let j = 0; j < rows; j++) {
    for (let c = 0; c < k; c++) {
      let sum = 0;
      for (let d = 0; d < k; d++) sum += v[j * k + d] * cross.values[d * k + c];
      fitted[c] = sum;
    }
    for (let c = 0, at = j * k; c < k; c++, at++) {
      const above = RtP.values[order[j] * RtP.cols + first + c] + outcomeWeight * Vo.values[at];
      const below = fitted[c] + outcomeWeight * v[at];
      const ancestry = nQV ? kernelWeight * nQV.values[kernelOrder[j] * nQV.cols + first + c] : 0;
      if (below + ancestry > 0) v[at] = (v[at] * above) / (below + ancestry);
      else if (below > 0) v[at] *= turnedRatio(above, below, ancestry);
    }
  }
}

/**
 * Q has negative entries. Where they would turn the denominator, they go to the numerator instead. They may at most
 * double the entry: a larger V shrinks P and so the denominator, and unchecked that overflows within a few steps.
 */
function turnedRatio(above: number, below: number, ancestry: number): number {
  return Math.max(above / below, Math.min((above - ancestry) / below, 2));
}

/** ‖X − P·Vᵀ‖² for each run, given ‖X‖². */
export function misfits(X: Dense, squares: number, runs: readonly Run[]): number[] {
  return projections(X, runs).map((Bt, r) => {
    const { Pt, V } = runs[r];
    return squares - 2 * inner(Pt, Bt) + inner(gram(transposed(Pt)), gram(V));
  });
}

/** What a gamma multiplies in the objective. */
export const PENALTIES = {
  gamma1({ laplacian }: Problem, { Ut }: Run): number {
    if (!laplacian) return 0;
    const { pull, degrees } = networkPull(laplacian, Ut, 1);
    return inner(degrees, dense(1, Ut.cols, columnSums(multiplyEntries(Ut, Ut)))) - inner(Ut, pull);
  },
  gamma2: (problem: Problem, { V }: Run): number => sumOfSquares(combine(1, V, -1, outcomeIndicators(problem, V.cols))),
  gamma3: ({ centred }: Problem, run: Run): number =>
    centred ? sumOfSquares(projections(centred, [run], 'kernelOrder')[0]) / centred.rows : 0,
};

/** J for each run, without the term of the phase that it is not in. */
export function objectives(problem: Problem, runs: readonly Run[], gammas: Gammas): number[] {
  return misfits(problem.R, problem.squares, runs).map((misfit, r) => {
    const term = (name: keyof Gammas): number => gammas[name] && gammas[name] * PENALTIES[name](problem, runs[r]);
    return misfit + term('gamma1') + term(runs[r].phase === 'ancestry' ? 'gamma3' : 'gamma2');
  });
}
