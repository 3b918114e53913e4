/** One iteration of several runs on J = ‖R − U S Vᵀ‖² + γ₁ tr(Uᵀ(D − A)U) + γ₂ ‖V − Vo‖² + γ₃ tr(VᵀQV). */
import { type Dense, dense, tabulate, zeros } from '../../../../core/data/matrix.js';
import { columnSums, combine, inner, multiplyEntries, scaled, sumOfSquares } from '../../../numerics/elementwise.js';
import { gram, multiply, multiplyByTranspose, multiplyTransposed, transposed } from '../../../numerics/products.js';
import { type GraphPull, type LeftAndCore, updateLeftAndCore, updateRight } from '../../../numerics/tri-factor.js';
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
  const { values, cols: width } = wide;
  for (let r = 0; r < runs.length; r++) {
    const places = runs[r][order];
    const v = runs[r].V.values;
    for (let j = 0; j < rows; j++) for (let c = 0; c < k; c++) values[places[j] * width + r * k + c] = v[j * k + c];
  }
  return wide;
}

/** Views of the equal bands of rows that belong to each of `count` runs. */
function bandsOf({ rows, cols, values }: Dense, count: number): Dense[] {
  const size = values.length / count;
  return Array.from({ length: count }, (_, r) => dense(rows / count, cols, values.subarray(r * size, (r + 1) * size)));
}

/** (X·V)ᵀ for each run. */
export function projections(X: Dense, runs: readonly Run[], order: 'order' | 'kernelOrder' = 'order'): Dense[] {
  return bandsOf(transposed(multiply(X, sideBySide(runs, order))), runs.length);
}

/** Makes the iteration for these runs. Its matrices are kept: on small data, making them costs more than filling them. */
export function advancer(
  { R, centred, laplacian }: Problem,
  runs: readonly Run[],
  Vo: Dense,
  gammas: Gammas,
): (withNetwork: boolean) => void {
  const width = Vo.cols * runs.length;
  const [data, kernel] = (['order', 'kernelOrder'] as const).map((order) => ({
    factors: sideBySide(runs, order),
    products: zeros(R.cols, width),
  }));
  const [tall, turned, cross] = [zeros(R.rows, width), zeros(width, R.rows), zeros(Vo.cols, Vo.cols)];
  const bands = bandsOf(turned, runs.length);
  return (withNetwork) => {
    for (let r = 0; r < runs.length; r++) bands[r].values.set(runs[r].Pt.values);
    multiplyTransposed(R, transposed(turned, tall), data.products);
    if (centred && runs.some(({ phase }) => phase === 'ancestry'))
      multiplyTransposed(centred, multiply(centred, kernel.factors, tall), kernel.products);
    transposed(multiply(R, data.factors, tall), turned);
    for (let r = 0; r < runs.length; r++) {
      const run = runs[r];
      const graph =
        withNetwork && laplacian && gammas.gamma1 > 0 ? networkPull(laplacian, run.Ut, gammas.gamma1) : undefined;
      updateLeftAndCore(run, bands[r], run.V, cross, graph);
      const targetWeight = run.phase === 'outcome' ? gammas.gamma2 : 0;
      const kernelWeight = run.phase === 'ancestry' ? gammas.gamma3 / R.rows : 0;
      updateRight(run, { cross, target: Vo, targetWeight, kernelWeight, first: r * Vo.cols, data, kernel });
    }
  };
}

function networkPull({ A, D }: Laplacian, Ut: Dense, gamma: number): GraphPull {
  return { pull: scaled(gamma, transposed(multiplyByTranspose(A, Ut))), degrees: scaled(gamma, dense(1, D.length, D)) };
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
