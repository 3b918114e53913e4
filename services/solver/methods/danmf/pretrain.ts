import type { Dense, Matrix, Sparse } from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import { observe } from '../../numerics/observed.js';
import { transposed } from '../../numerics/products.js';
import { fitNmf } from '../nmf/fit.js';
import { resolveFit } from '../nmf/settings.js';

export interface Layer {
  /** The mapping: the size of the layer before (at first, the nodes) by this one's. */
  U: Dense;
  /** The codes Vᵀ: nodes by the size of the layer. */
  F: Dense;
}

/** A plain NMF for each layer: of A for the first, and of the codes before it for each other. */
export function pretrain(
  A: Sparse,
  { layers: sizes, pre_iterations }: { layers: number[]; pre_iterations: number },
  starts: Layer[] | undefined,
  context: Context,
): { layers: Layer[]; iterations: number[] } {
  if (starts && pre_iterations === 0) return { layers: starts, iterations: sizes.map(() => 0) };
  const layers: Layer[] = [];
  const iterations = sizes.map((size, i) => {
    const Z: Matrix = i === 0 ? A : transposed(layers[i - 1].F);
    const init = starts ? 'custom' : 'random';
    const settings = resolveFit({ solver: 'cd', init, max_iter: pre_iterations }, size, [Z.rows, Z.cols]);
    const series = `pretraining_${i + 1}`;
    const scope = context.scope(series, i / sizes.length, (i + 1) / sizes.length);
    const fit = fitNmf(observe(Z), settings, scope, { series, start: starts && { W: starts[i].U, F: starts[i].F } });
    layers.push({ U: fit.W, F: fit.F });
    return fit.iterations;
  });
  return { layers, iterations };
}
