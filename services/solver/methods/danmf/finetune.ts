/**
 * Minimises ‖A − Ψ·V‖² + ‖V − Ψᵀ·A‖² + λ·tr(V·L·Vᵀ) for Ψ = U₁⋯U_p and the last codes V = Fᵀ.
 * A² and the n x n residuals are never formed: A enters only through Y = A·Ψ and A·F.
 */
import { type Dense, dense, type Sparse, tabulate, zeros } from '../../../core/data/matrix.js';
import { atLeast, combine, inner, multiplicativeUpdate, scaled, sumOfSquares } from '../../numerics/elementwise.js';
import { degrees } from '../../numerics/graphs.js';
import { gram, multiply, multiplyByTranspose, multiplyTransposed } from '../../numerics/products.js';
import { combineRows } from '../../numerics/scaled-rows.js';
import type { Layer } from './pretrain.js';

/** The mappings up to some layer, multiplied out. */
interface Chain {
  Psi: Dense;
  /** A·Ψ */
  Y: Dense;
  /** ΨᵀΨ */
  overlaps: Dense;
}

export interface Network {
  layers: Layer[];
  whole: Chain;
  /** A·F for the last codes. */
  AF: Dense;
}

export interface LossTerms {
  decoder: number;
  encoder: number;
  graph: number;
}

const FLOOR = 1e-10;

export const lastCodes = ({ layers }: Pick<Network, 'layers'>): Dense => layers[layers.length - 1].F;

/** X ← X ∘ numerator ÷ max(denominator, floor). The denominator is overwritten. */
function renew(X: Dense, numerator: Dense, denominator: Dense): void {
  multiplicativeUpdate(X, numerator, atLeast(FLOOR, denominator, denominator));
}

/** Φᵢ = Uᵢ₊₁⋯U_p for each layer i. */
function tails(layers: Layer[]): Dense[] {
  const size = lastCodes({ layers }).cols;
  const products = [tabulate(size, size, (i, j) => Number(i === j))];
  for (let i = layers.length - 1; i > 0; i--) products.unshift(multiply(layers[i].U, products[0]));
  return products;
}

export class FineTuner {
  private readonly degrees: Dense;
  private readonly ones: Dense;
  private readonly squaredNorm: number;
  private readonly scratch = new Map<string, Dense>();

  constructor(
    private readonly A: Sparse,
    private readonly lambda: number,
  ) {
    this.degrees = dense(A.rows, 1, degrees(A));
    this.ones = tabulate(A.rows, 1, () => 1);
    this.squaredNorm = sumOfSquares(A);
  }

  start(layers: Layer[]): Network {
    const Psi = multiply(layers[0].U, tails(layers)[0]);
    const whole = { Psi, Y: multiply(this.A, Psi), overlaps: gram(Psi) };
    return { layers, whole, AF: multiply(this.A, lastCodes({ layers })) };
  }

  pass(network: Network): void {
    const { layers, AF } = network;
    const Phi = tails(layers);
    const G = gram(lastCodes(network));
    this.renewFirstMapping(network, Phi[0], G);
    let chain = this.extend(null, layers[0].U, 0);
    for (let i = 1; i < layers.length; i++) {
      this.renewInnerCodes(layers[i - 1].F, chain);
      this.renewMapping(layers[i].U, chain, Phi[i], G, AF);
      chain = this.extend(chain, layers[i].U, i);
    }
    network.whole = chain;
    this.renewLastCodes(network);
  }

  loss(network: Network): LossTerms {
    const [F, { Y, overlaps }] = [lastCodes(network), network.whole];
    const work = this.tall('above', F.cols);
    return {
      decoder: Math.max(0, this.squaredNorm - 2 * inner(Y, F) + inner(overlaps, gram(F))),
      encoder: sumOfSquares(combine(1, F, -1, Y, work)),
      graph: Math.max(0, inner(F, combineRows(this.degrees, F, scaled(-1, this.ones), network.AF, work))),
    };
  }

  /** Uᵢ ← Uᵢ ∘ 2·Ψᵀ·A·F·Φᵀ ÷ (ΨᵀΨ·B·G + YᵀY·B)·Φᵀ, for the chain before the layer and B = Uᵢ·Φ. */
  private renewMapping(U: Dense, { Psi, Y, overlaps }: Chain, Phi: Dense, G: Dense, AF: Dense): void {
    const B = multiply(U, Phi);
    const encoding = multiplyTransposed(Y, multiply(Y, B, this.tall('above', B.cols)));
    const denominator = combine(1, multiply(overlaps, multiply(B, G)), 1, encoding);
    renew(U, multiplyByTranspose(multiplyTransposed(Psi, AF), scaled(2, Phi)), multiplyByTranspose(denominator, Phi));
  }

  /** The same with Ψ = I and Y = A, where B and Y·B are those of the whole chain. */
  private renewFirstMapping({ layers: [{ U }], whole, AF }: Network, Phi: Dense, G: Dense): void {
    const decoding = multiply(whole.Psi, G, this.tall('decoding', G.cols));
    const sum = combine(1, decoding, 1, multiply(this.A, whole.Y, this.tall('encoding', G.cols)), decoding);
    const numerator = multiplyByTranspose(AF, scaled(2, Phi), this.tall('above', U.cols));
    renew(U, numerator, multiplyByTranspose(sum, Phi, this.tall('below', U.cols)));
  }

  /** F ← F ∘ 2·Y ÷ (F·ΨᵀΨ + F) */
  private renewInnerCodes(F: Dense, { Y, overlaps }: Chain): void {
    const below = multiply(F, overlaps, this.tall('below', F.cols));
    renew(F, combine(1, Y, 1, Y, this.tall('above', F.cols)), combine(1, below, 1, F, below));
  }

  /** F ← F ∘ (2·Y + λ·A·F) ÷ (F·ΨᵀΨ + F + λ·D·F) */
  private renewLastCodes(network: Network): void {
    const [F, { whole, AF }] = [lastCodes(network), network];
    const below = multiply(F, whole.overlaps, this.tall('below', F.cols));
    combineRows(this.ones, below, combine(1, this.ones, this.lambda, this.degrees), F, below);
    renew(F, combine(2, whole.Y, this.lambda, AF, this.tall('above', F.cols)), below);
    multiply(this.A, F, AF);
  }

  private extend(chain: Chain | null, U: Dense, layer: number): Chain {
    const Psi = chain ? multiply(chain.Psi, U, this.tall(`Psi ${layer}`, U.cols)) : U;
    const Y = this.tall(`Y ${layer}`, U.cols);
    return { Psi, Y: chain ? multiply(chain.Y, U, Y) : multiply(this.A, U, Y), overlaps: gram(Psi) };
  }

  /** Working memory of one row a node, allocated once. */
  private tall(name: string, cols: number): Dense {
    const key = `${name} ${cols}`;
    const buffer = this.scratch.get(key) ?? zeros(this.A.rows, cols);
    this.scratch.set(key, buffer);
    return buffer;
  }
}
