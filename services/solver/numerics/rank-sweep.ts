import type { Dense } from '../../core/data/matrix.js';
import { selectColumns, stackColumns } from '../../core/data/rearrange.js';
import { callKernel } from '../native/addon.js';
import { machineEpsilon } from './model.js';

/**
 * Multiplicative updates of Y ≈ W·Fᵀ from each of several starts, of any ranks, in shared passes over Y. An iteration
 * updates F and then W. Machine epsilon is added to each divisor, and is the floor of a factor before its update and
 * of both after iterations 0, 10, 20, …. Takes room for two more copies of Y.
 */
export function sweepRanks(
  Y: Dense,
  starts: readonly { W: Dense; F: Dense }[],
  { beta, iterations }: { beta: 1 | 2; iterations: number },
): { W: Dense; F: Dense }[] {
  const ranks = Uint32Array.from(starts, ({ W }) => W.cols);
  const [W, F] = [stackColumns(starts.map((start) => start.W)), stackColumns(starts.map((start) => start.F))];
  callKernel('sweepRanks', Y, W, F, ranks, beta === 1, iterations, machineEpsilon(Y));
  let next = 0;
  return Array.from(ranks, (length) => {
    const own = Array.from({ length }, () => next++);
    return { W: selectColumns(W, own), F: selectColumns(F, own) };
  });
}
