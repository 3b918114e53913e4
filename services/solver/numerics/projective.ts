/** The arithmetic of projective NMF. Tall matrices are held in panels: bands of 48 rows, each transposed. */
import { type Dense, dense, precisionOf, withPrecision, zeros } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';
import { transposed } from './products.js';

const PANEL = 48;
/** The matrices whose weighted sum is the rest of a numerator. */
export const REST_TERMS = 4;

/** Of a positive semidefinite matrix, far sooner than all its eigenvalues. NaN if an entry has overflowed. */
export function largestEigenvalue(G: Dense): number {
  return callKernel('largestEigenvalue', withPrecision(G, 'float64'));
}

function band({ cols, values }: Dense, first: number, rows: number): Dense {
  return dense(rows, cols, values.subarray(first * cols, (first + rows) * cols));
}

/** Room for a matrix with whole panels, whose rows beyond `matrix` are zeros, and the way to and from its panels. */
export function panelled(
  rows: number,
  cols: number,
): { matrix: Dense; toPanels(into?: Dense): Dense; fromPanels(panels: Dense): Dense } {
  const count = Math.ceil(rows / PANEL);
  const padded = zeros(count * PANEL, cols);
  const matrix = band(padded, 0, rows);
  return {
    matrix,
    toPanels(into = zeros(count * cols, PANEL)) {
      for (let i = 0; i < count; i++) transposed(band(padded, i * PANEL, PANEL), band(into, i * cols, cols));
      return into;
    },
    fromPanels(panels) {
      for (let i = 0; i < count; i++) transposed(band(panels, i * cols, cols), band(padded, i * PANEL, PANEL));
      padded.values.fill(0, rows * cols);
      return matrix;
    },
  };
}

export function inPanels(A: Dense): Dense {
  const room = panelled(A.rows, A.cols);
  room.matrix.values.set(A.values);
  return room.toPanels();
}

export interface PanelStep {
  /** The numerator is top·C + Σ weight·rest. `top` and the rests are in panels. */
  top: Dense;
  C: Dense;
  rests: readonly Dense[];
  weights: readonly number[];
  /** The denominator is U·G + guard, for a symmetric G. One that is not positive gives the floor. */
  G: Dense;
  guard: number;
  floor: number;
  gain: number;
}

/** U ← max(gain·U ∘ numerator / denominator, floor), in one pass that also gives UᵀU, topᵀU and ‖ΔU‖². */
export function stepOnPanels(U: Dense, step: PanelStep): { UtU: Dense; topTU: Dense; moved: number } {
  const { top, C, rests, weights, G, guard, floor, gain } = step;
  const moments = zeros(C.cols + C.rows, C.cols, precisionOf(U));
  const moved = callKernel('projectiveStep', U, G, top, C, guard, floor, gain, moments, ...rests, ...weights);
  return { UtU: band(moments, 0, C.cols), topTU: band(moments, C.cols, C.rows), moved };
}
