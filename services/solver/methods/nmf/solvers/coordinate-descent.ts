/** `cd`: scikit-learn's coordinate descent, which stops when the violation has shrunk by `tol`. */
import type { RowRule } from '../../../numerics/least-squares.js';
import { Random } from '../../../numerics/random.js';
import { type Factors, lossOf, type Problem, penalties, type Solver } from '../problem.js';
import { alternation } from './alternation.js';

export interface Descent {
  firstViolation: number;
  /** The random state of `shuffle`. */
  shuffler: Uint32Array | null;
}

export function sweepRule({ shuffler }: Descent, k: number): RowRule {
  return { method: 'sweeps', order: shuffler ? new Random(shuffler).permutation(k) : undefined };
}

export function hasDescended(state: Descent, violation: number, iteration: number, tol: number): boolean {
  if (iteration === 1) state.firstViolation = violation;
  return tol > 0 && violation <= tol * state.firstViolation;
}

export function coordinateDescent(problem: Problem, shuffle: Random | null): Solver<Factors & Descent> {
  const alternate = alternation(problem);
  return {
    start: (factors) => ({ ...factors, firstViolation: 0, shuffler: shuffle?.state ?? null }),
    step(state, iteration) {
      const { violation, misfit } = alternate(state, sweepRule(state, problem.k), sweepRule(state, problem.k));
      const loss = lossOf(problem, misfit + penalties(problem, state));
      return { loss, stop: hasDescended(state, violation, iteration, problem.tol) ? 'tol' : undefined };
    },
    finish: (state) => state,
  };
}
