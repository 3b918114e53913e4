/**
 * The L1 survival SVM: minimises ‖w‖₁ + C·Σ max(0, 1 − (sⱼ − sᵢ))² over the comparable pairs, for s = Z·w.
 * It takes proximal Newton steps on a working set of features. The loss enters only through the n scores, so the
 * matrix of pairs by features is never built.
 */
import { type Dense, dense, type Floats, type Matrix, row, toDense, zeros } from '../../../../core/data/matrix.js';
import { selectRows } from '../../../../core/data/rearrange.js';
import { multiply, multiplyTransposed, transposed } from '../../../numerics/products.js';
import { topK } from '../../../numerics/statistics/order.js';
import type { Pairs } from './pairs.js';

export interface Problem {
  /** Zᵀ: features by patients, in the order of `pairs`. */
  features: Matrix;
  pairs: Pairs;
  C: number;
}

export interface SvmFit {
  w: Float64Array;
  objective: number;
  converged: boolean;
}

/** How far a gradient may be from the subgradient of ‖w‖₁, whose scale is 1 whatever the data's. */
const TOLERANCE = 1e-4;
const MOST_STEPS = 200;
const MOST_SWEEPS = 1000;
const FEWEST_NEWCOMERS = 20;

const asColumn = (values: Floats): Dense => dense(values.length, 1, values);
const l1 = (w: Float64Array): number => w.reduce((total, x) => total + Math.abs(x), 0);
const violation = (w: number, gradient: number): number =>
  w === 0 ? Math.abs(gradient) - 1 : Math.abs(gradient + Math.sign(w));

export function support(w: Float64Array): number[] {
  const chosen: number[] = [];
  for (let f = 0; f < w.length; f++) if (w[f] !== 0) chosen.push(f);
  return chosen;
}

export function predict(features: Matrix, w: Float64Array): Floats {
  const chosen = support(w);
  return multiplyTransposed(toDense(selectRows(features, chosen)), asColumn(Float64Array.from(chosen, (f) => w[f])))
    .values;
}

export function fitSvm(problem: Problem, start: Float64Array = new Float64Array(problem.features.rows)): SvmFit {
  const w = start.slice();
  let scores = predict(problem.features, w);
  for (let step = 0; ; step++) {
    const { loss, slopes } = pairLoss(problem, scores);
    const gradient = multiply(problem.features, asColumn(slopes)).values;
    const { set, worst } = workingSet(w, gradient);
    const moved =
      worst > TOLERANCE && step < MOST_STEPS && newtonStep(problem, { w, scores, loss, gradient }, set, worst);
    if (!moved)
      return { w, objective: loss + l1(Float64Array.from(set, (f) => w[f])), converged: worst <= 10 * TOLERANCE };
    scores = moved;
  }
}

/** The loss term, and its slope along each score. */
function pairLoss({ pairs: { later }, C }: Problem, scores: Floats): { loss: number; slopes: Float64Array } {
  const slopes = new Float64Array(scores.length);
  let squares = 0;
  for (let i = 0; i < scores.length; i++) {
    let own = 0;
    for (let j = later[i]; j < scores.length; j++) {
      const gap = 1 + scores[i] - scores[j];
      const shortfall = (gap + Math.abs(gap)) / 2; // max(0, gap), without a branch that cannot be foreseen
      squares += shortfall * shortfall;
      own += shortfall;
      slopes[j] -= 2 * C * shortfall;
    }
    slopes[i] += 2 * C * own;
  }
  return { loss: C * squares, slopes };
}

/** The features in use and those that most want to be, and the largest violation of optimality. */
function workingSet(w: Float64Array, gradient: Floats): { set: number[]; worst: number } {
  const [used, waiting]: number[][] = [[], []];
  let worst = 0;
  for (let f = 0; f < w.length; f++) {
    const amount = violation(w[f], gradient[f]);
    if (!(amount <= worst)) worst = amount;
    if (w[f] !== 0) used.push(f);
    else if (amount > TOLERANCE) waiting.push(f);
  }
  const newcomers = topK(
    waiting.map((f) => Math.abs(gradient[f])),
    Math.max(FEWEST_NEWCOMERS, used.length),
  );
  return { set: [...used, ...Array.from(newcomers, (at) => waiting[at])], worst };
}

interface Point {
  w: Float64Array;
  scores: Floats;
  loss: number;
  gradient: Floats;
}

/** Changes `w` and returns the new scores, or null if no step lowers the objective. */
function newtonStep(
  problem: Problem,
  { w, scores, loss, gradient }: Point,
  set: number[],
  worst: number,
): Floats | null {
  const B = toDense(selectRows(problem.features, set));
  const [from, slopes] = [w, gradient].map((all) => Float64Array.from(set, (f) => all[f]));
  const to = lasso(hessian(problem, B, scores), slopes, from, Math.max(TOLERANCE / 2, Math.min(worst / 20, 0.1)));
  const direction = to.map((x, t) => x - from[t]);
  const shift = multiplyTransposed(B, asColumn(direction)).values;
  const promised = direction.reduce((total, d, t) => total + d * slopes[t], l1(to) - l1(from));
  for (let length = 1; length > 1e-9 && promised < 0; length /= 2) {
    const trial = length === 1 ? to : from.map((x, t) => x + length * direction[t]);
    const moved = Float64Array.from(scores, (s, i) => s + length * shift[i]);
    if (!(pairLoss(problem, moved).loss + l1(trial) <= loss + l1(from) + 0.01 * length * promised)) continue;
    for (const [t, f] of set.entries()) w[f] = trial[t];
    return moved;
  }
  return null;
}

/** B·L·Bᵀ, where L is 2C times the Laplacian of the pairs whose margin is not met. L is made in bands of rows. */
function hessian({ pairs: { later }, C }: Problem, B: Dense, scores: Floats): Dense {
  const BAND = 64;
  const n = scores.length;
  const [Bt, LBt] = [transposed(B), zeros(n, B.rows)];
  const band = zeros(Math.min(BAND, n), n);
  for (let first = 0; first < n; first += BAND) {
    const rows = Math.min(BAND, n - first);
    for (let i = first; i < first + rows; i++) laplacianRow(i, later, scores, 2 * C, row(band, i - first));
    const into = dense(rows, B.rows, LBt.values.subarray(first * B.rows, (first + rows) * B.rows));
    multiply(dense(rows, n, band.values.subarray(0, rows * n)), Bt, into);
  }
  return multiply(B, LBt);
}

function laplacianRow(i: number, later: Uint32Array, scores: Floats, weight: number, into: Floats): void {
  const [own, partners] = [scores[i], later[i]];
  let degree = 0;
  for (let j = 0; j < scores.length; j++) {
    const isShort = (+(j >= partners) & +(scores[j] - own < 1)) | (+(i >= later[j]) & +(own - scores[j] < 1));
    into[j] = -weight * isShort;
    degree += isShort;
  }
  into[i] = weight * degree;
}

/** Minimises ‖x‖₁ + g·(x − start) + ½·(x − start)ᵀ·H·(x − start) by coordinate descent. */
function lasso({ rows: m, values: H }: Dense, g: Float64Array, start: Float64Array, tolerance: number): Float64Array {
  const [x, gradient] = [start.slice(), g.slice()];
  for (let sweep = 0, worst = Number.POSITIVE_INFINITY; sweep < MOST_SWEEPS && worst > tolerance; sweep++) {
    worst = 0;
    for (let t = 0; t < m; t++) {
      const amount = violation(x[t], gradient[t]);
      worst = Math.max(worst, amount);
      if (amount <= tolerance / 4) continue;
      const curvature = Math.max(H[t * m + t], 1e-12);
      const pull = curvature * x[t] - gradient[t];
      const next = Math.abs(pull) <= 1 ? 0 : (pull - Math.sign(pull)) / curvature;
      for (let u = 0, change = next - x[t]; u < m; u++) gradient[u] += change * H[t * m + u];
      x[t] = next;
    }
  }
  return x;
}
