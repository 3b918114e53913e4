/** Adam (Kingma and Ba 2015), on parameters held in any number of arrays. */
import type { Floats } from '../../../core/data/matrix.js';

export const MEAN_DECAY = 0.9;
export const SQUARE_DECAY = 0.999;
export const GUARD = 1e-8;

/** Running means of the gradient and of its square, one array for each array of parameters. */
export interface AdamState {
  steps: number;
  means: Floats[];
  squares: Floats[];
}

export interface AdamOptions {
  rate: number;
  /** Parameters are clipped to it after the step; the running means are not. */
  floor?: number;
}

export function startAdam(parameters: readonly Floats[]): AdamState {
  const zeroed = (): Floats[] => parameters.map((x) => x.slice().fill(0));
  return { steps: 0, means: zeroed(), squares: zeroed() };
}

/** Moves all of `parameters` at once, in place. */
export function adamStep(
  state: AdamState,
  parameters: readonly Floats[],
  gradients: readonly Floats[],
  { rate, floor = Number.NEGATIVE_INFINITY }: AdamOptions,
): void {
  state.steps++;
  const unbiasedRate = rate / (1 - MEAN_DECAY ** state.steps);
  const unbiasSquare = 1 / (1 - SQUARE_DECAY ** state.steps);
  for (const [block, x] of parameters.entries()) {
    const [g, means, squares] = [gradients[block], state.means[block], state.squares[block]];
    for (let at = 0; at < x.length; at++) {
      const mean = MEAN_DECAY * means[at] + (1 - MEAN_DECAY) * g[at];
      const square = SQUARE_DECAY * squares[at] + (1 - SQUARE_DECAY) * g[at] * g[at];
      means[at] = mean;
      squares[at] = square;
      x[at] = Math.max(floor, x[at] - (unbiasedRate * mean) / (Math.sqrt(unbiasSquare * square) + GUARD));
    }
  }
}
