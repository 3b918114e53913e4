/**
 * The multiplicative updates for A ≈ H S Hᵀ over all layers, on factorizations side by side (see blocks.ts).
 * B stands for a layer's model where the layer is known. It is never formed: with Hₗ the rows of the samples present
 * and G = HₗᵀHₗ, B·H is Hₗ S G less a sparse term for the stray gaps. So a sweep costs one product A·H a layer.
 */
import { copy, type Dense, row, zeros } from '../../../../core/data/matrix.js';
import {
  atLeast,
  columnSums,
  combine,
  multiplicativeUpdate,
  multiplyEntries,
  scaled,
} from '../../../numerics/elementwise.js';
import { gram, multiply, multiplyTransposed } from '../../../numerics/products.js';
import { EPSILON } from '../conventions.js';
import { blockMask, blockTotals, modelOnPairsTimesH } from './blocks.js';
import type { NetworkLayer } from './network.js';

export interface Factors {
  H: Dense;
  S: Dense[];
  /** If supervised: the indicators Y of the known labels, and the target T, whose row i is dᵢ Yᵢ. */
  known: { Y: Dense; T: Dense } | null;
}

/** What the updates and the cost need of a layer, for the present H. */
interface Projection {
  Hl: Dense;
  G: Dense;
  AH: Dense;
  HAH: Dense;
}

export class Sweeper {
  private readonly mask: Dense;
  private readonly buffers: Record<'P' | 'Q' | 'term', Dense> & { AH: Dense[]; Hl: Dense[] };
  private projections?: Projection[];

  constructor(
    private readonly layers: readonly NetworkLayer[],
    private readonly factors: Factors,
    private readonly k: number,
    private readonly sparsity: number,
  ) {
    const { H } = factors;
    const tall = (): Dense => zeros(H.rows, H.cols);
    this.mask = blockMask(H.cols / k, k);
    this.buffers = { P: tall(), Q: tall(), term: tall(), AH: layers.map(tall), Hl: layers.map(tall) };
  }

  sweep(): void {
    const { H, S, known } = this.factors;
    const { P, Q, term } = this.buffers;
    if (known) updateBy(known.T, H, copy(known.T));
    P.values.fill(EPSILON);
    Q.values.fill(0);
    // The supervised step doubles P and Q.
    const scale = known ? 2 : 1;
    for (const [l, { Hl, G, AH, HAH }] of this.project().entries()) {
      updateBy(S[l], HAH, this.modelGram(l));
      const weight = scale * this.layers[l].weight;
      combine(1, P, weight, multiply(AH, S[l], term), P);
      combine(1, Q, weight, multiply(Hl, multiply(multiply(S[l], G), S[l]), term), Q);
      const EH = this.strayTerm(l);
      if (EH) atLeast(0, combine(1, Q, -weight, multiply(EH, S[l], term), Q), Q);
    }
    if (known) {
      combine(1, P, this.sparsity ** 2, known.T, P);
      combine(1, Q, this.sparsity ** 2, multiplyEntries(H, known.Y, term), Q);
    }
    multiplicativeUpdate(H, P, Q, { l1: EPSILON, l2: known ? 0 : (this.layers.length * this.sparsity) / 2 });
    this.projections = undefined;
  }

  /** For each layer and factorization, ‖A − B‖² − ‖A‖² = ⟨S, HᵀBH − 2 HᵀAH⟩. */
  misfits(): Float64Array[] {
    return this.project().map(({ HAH }, l) =>
      this.blockInner(this.factors.S[l], combine(1, this.modelGram(l), -2, HAH)),
    );
  }

  penalties(): Float64Array {
    const { H, known } = this.factors;
    const penalised = known ? combine(1, multiplyEntries(H, known.Y), -1, known.T) : H;
    return this.blockInner(scaled(this.sparsity, penalised), penalised);
  }

  private blockInner(A: Dense, B: Dense): Float64Array {
    return blockTotals(columnSums(multiplyEntries(A, B)), this.k);
  }

  private project(): Projection[] {
    const { H } = this.factors;
    const blockGram = (F: Dense): Dense => multiplyEntries(gram(F), this.mask);
    let fullGram: Dense | undefined;
    this.projections ??= this.layers.map(({ A, absent }, l) => {
      const AH = multiply(A, H, this.buffers.AH[l]);
      const HAH = multiplyTransposed(H, AH);
      if (absent.length === 0) {
        fullGram ??= blockGram(H);
        return { Hl: H, G: fullGram, AH, HAH };
      }
      const Hl = this.buffers.Hl[l];
      Hl.values.set(H.values);
      for (const i of absent) row(Hl, i).fill(0);
      return { Hl, G: blockGram(Hl), AH, HAH };
    });
    return this.projections;
  }

  /** HᵀBH */
  private modelGram(l: number): Dense {
    const { G } = this.project()[l];
    const whole = multiply(multiply(G, this.factors.S[l]), G);
    const EH = this.strayTerm(l);
    return EH ? atLeast(0, combine(1, whole, -1, multiplyTransposed(this.factors.H, EH))) : whole;
  }

  private strayTerm(l: number): Dense | null {
    const { strays } = this.layers[l];
    const { H, S } = this.factors;
    return strays && modelOnPairsTimesH(strays, multiply(H, S[l]), H, this.k);
  }
}

/** X ← X ∘ (N + ε) ⊘ (D + ε) */
function updateBy({ values }: Dense, N: Dense, D: Dense): void {
  for (let at = 0; at < values.length; at++) {
    if (values[at] > 0) values[at] *= (N.values[at] + EPSILON) / (D.values[at] + EPSILON);
  }
}
