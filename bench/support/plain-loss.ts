/** The loss of given factors by plain loops in float64, so that no solver is judged by its own arithmetic. */
import { type Dense, forEachStored, type Matrix } from '../../services/core/data/matrix.js';
import type { Workload } from './race-workloads.js';

/** scikit-learn's floor under a model value. */
const LEAST = 2 ** -23;

/** √(2D) for the divergence D of W·Fᵀ from X. */
export function plainLoss(X: Matrix, W: Dense, F: Dense, loss: Workload['loss']): number {
  const k = W.cols;
  let twice = loss === 'frobenius' ? dot(gramOf(W), gramOf(F)) : 2 * dot(totalsOf(W), totalsOf(F));
  forEachStored(X, (x, i, j) => {
    if (x === 0) return;
    let y = 0;
    for (let t = 0; t < k; t++) y += W.values[i * k + t] * F.values[j * k + t];
    twice += loss === 'frobenius' ? x * (x - 2 * y) : 2 * x * (Math.log(x / Math.max(y, LEAST)) - 1);
  });
  return Math.sqrt(twice);
}

const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, x, at) => sum + x * b[at], 0);

function totalsOf({ cols, values }: Dense): Float64Array {
  const totals = new Float64Array(cols);
  for (let at = 0; at < values.length; at++) totals[at % cols] += values[at];
  return totals;
}

function gramOf({ cols: k, values }: Dense): Float64Array {
  const G = new Float64Array(k * k);
  for (let at = 0; at < values.length; at += k) {
    for (let s = 0; s < k; s++) for (let t = 0; t < k; t++) G[s * k + t] += values[at + s] * values[at + t];
  }
  return G;
}
