import type { Dense, Sparse } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

const MOST_STEPS = 1000;

/**
 * Solves (I − M)·Y = B by conjugate gradients, for a symmetric M of norm below 1, until the norm of the residual is
 * within `goal` or within rounding. Y takes the place of B. All entries share each step's length, so equal rows of the
 * system stay tied to the last bit.
 */
export function solveDiffusion(M: Sparse, B: Dense, goal: number): { Y: Dense; residual: number } {
  return { Y: B, residual: callKernel('solveDiffusion', M, B, goal, MOST_STEPS) };
}
