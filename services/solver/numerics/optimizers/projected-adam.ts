/** Adam for large non-negative factors: `adamStep` with a floor of 0, in native code and the factors' own precision. */
import type { Dense } from '../../../core/data/matrix.js';
import { callKernel } from '../../native/addon.js';
import { type AdamState, GUARD, MEAN_DECAY, SQUARE_DECAY } from './adam.js';

export function projectedAdamStep(
  state: AdamState,
  factors: readonly Dense[],
  gradients: readonly Dense[],
  rate: number,
): void {
  state.steps++;
  const corrections = [rate / (1 - MEAN_DECAY ** state.steps), 1 / (1 - SQUARE_DECAY ** state.steps)];
  for (const [block, x] of factors.entries()) {
    const running = [state.means[block], state.squares[block]].map((values) => ({ ...x, values }));
    callKernel('projectedAdam', x, gradients[block], ...running, MEAN_DECAY, SQUARE_DECAY, GUARD, ...corrections);
  }
}

/** Sets the gradient to 0 where the factor is 0, as differentiating through max(x, 0) does. */
export function maskAtZero(gradient: Dense, factor: Dense): void {
  callKernel('maskAtZero', gradient, factor);
}
