import type { Floats } from '../../../core/data/matrix.js';

/** One step of plain gradient descent, in place. Without momentum it has no state. */
export function sgdStep(parameters: readonly Floats[], gradients: readonly Floats[], { rate }: { rate: number }): void {
  for (const [block, x] of parameters.entries()) {
    const g = gradients[block];
    for (let at = 0; at < x.length; at++) x[at] -= rate * g[at];
  }
}
