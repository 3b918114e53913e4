import { type Dense, type Matrix, precisionOf, tabulate } from '../../../core/data/matrix.js';
import { type LabelledArray, type Labels, labelled, numberedLabels } from '../../../core/data/value.js';
import { scaled } from '../../numerics/elementwise.js';
import { leadingTriplets } from '../../numerics/lanczos.js';
import { nndsvd } from '../../numerics/nndsvd.js';
import { multiply, transposed } from '../../numerics/products.js';
import type { Random } from '../../numerics/random.js';
import type { Training } from './settings.js';

/** X ≈ W₁···W_N·Fᵀ. Gradients have the same form. */
export interface Factors {
  Ws: Dense[];
  /** Hᵀ */
  F: Dense;
  /** H_midᵀ, for the layer-wise loss. */
  middle: Dense | null;
}

export function listOf({ Ws, F, middle }: Factors): Dense[] {
  return middle ? [...Ws, F, middle] : [...Ws, F];
}

/** Entry i is the product of the factors from i on, which is cheap from the right since the ranks are small. */
export function tailProducts(Ws: Dense[]): Dense[] {
  const tails = [...Ws];
  for (let i = Ws.length - 2; i >= 0; i--) tails[i] = multiply(Ws[i], tails[i + 1]);
  return tails;
}

export function startFactors(
  X: Matrix,
  { model, ranks, init, init_scale }: Training,
  random: Random,
  pulse: () => void,
): Factors {
  const hasMiddle = model === 'deep_article';
  if (init === 'ssvd') {
    const layers: { W: Dense; F: Dense }[] = [];
    for (const rank of ranks) {
      const above = layers.at(-1);
      layers.push(nndsvd(leadingTriplets(above ? transposed(above.F) : X, rank, { random, pulse })));
    }
    return { Ws: layers.map(({ W }) => W), F: layers[layers.length - 1].F, middle: hasMiddle ? layers[0].F : null };
  }
  const fresh = (rows: number, cols: number): Dense =>
    init === 'eye'
      ? tabulate(rows, cols, (i, j) => Number(i === j), precisionOf(X))
      : scaled(Number(init_scale), random.uniformMatrix(rows, cols, precisionOf(X)));
  return {
    Ws: ranks.map((rank, i) => fresh(i === 0 ? X.rows : ranks[i - 1], rank)),
    F: fresh(X.cols, ranks[ranks.length - 1]),
    middle: hasMiddle ? fresh(X.cols, ranks[0]) : null,
  };
}

export function labelFactors({ Ws, F, middle }: Factors, [samples, features]: Labels[]): Record<string, LabelledArray> {
  const units = Ws.map(({ cols }, i) => numberedLabels(i === Ws.length - 1 ? 'component' : `layer${i + 1}`, cols));
  const components = units[Ws.length - 1];
  return {
    ...Object.fromEntries(Ws.map((W, i) => [`W${i + 1}`, labelled(W, i === 0 ? samples : units[i - 1], units[i])])),
    W: labelled(tailProducts(Ws)[0], samples, components),
    H: labelled(transposed(F), components, features),
    ...(middle && { H_mid: labelled(transposed(middle), units[0], features) }),
  };
}
