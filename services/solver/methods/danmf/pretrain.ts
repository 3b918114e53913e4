import { type Dense, dense, type Matrix, type Sparse } from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import { sum } from '../../numerics/elementwise.js';
import { numpyNormals } from '../../numerics/numpy-normals.js';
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

/** Results depend much on the start, so it is the very one that the original draws for this seed: first V, then U. */
function randomLayer(Z: Matrix, size: number, seed: number): Layer {
  const scale = Math.sqrt(sum(Z) / (Z.rows * Z.cols) / size);
  const entries = numpyNormals(seed, size * (Z.cols + Z.rows)).map((normal) => scale * Math.abs(normal));
  const V = dense(size, Z.cols, entries.subarray(0, size * Z.cols));
  return { U: dense(Z.rows, size, entries.subarray(size * Z.cols)), F: transposed(V) };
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
    const settings = resolveFit({ solver: 'cd', init: 'custom', max_iter: pre_iterations }, size, [Z.rows, Z.cols]);
    const series = `pretraining_${i + 1}`;
    const scope = context.scope(series, i / sizes.length, (i + 1) / sizes.length);
    const { U, F } = starts?.[i] ?? randomLayer(Z, size, context.seed);
    const fit = fitNmf(observe(Z), settings, scope, { series, start: { W: U, F } });
    layers.push({ U: fit.W, F: fit.F });
    return fit.iterations;
  });
  return { layers, iterations };
}
