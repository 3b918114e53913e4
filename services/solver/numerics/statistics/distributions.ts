/** Distributions, accurate far into their tails. They rest on Cephes, which offers many more. */
import { chdtri, compiled, erfc, lgam, ndtri } from 'cephes';

await compiled;

/** log Γ(x) for x > 0. */
export function logGamma(x: number): number {
  return lgam(x);
}

/** P(Z ≤ z). For the upper tail pass −z, which keeps its digits. */
export function normalCdf(z: number): number {
  // Cephes throws where erfc underflows, and its own ndtr gives 0 long before that.
  return Math.abs(z) > 37.5 ? Number(z > 0) : erfc(-z / Math.SQRT2) / 2;
}

export function normalQuantile(p: number): number {
  if (p <= 0) return Number.NEGATIVE_INFINITY;
  return p >= 1 ? Number.POSITIVE_INFINITY : ndtri(p);
}

/** P(|Z| ≥ |z|), as in a Wald test. */
export function twoSidedNormalP(z: number): number {
  return 2 * normalCdf(-Math.abs(z));
}

/** The χ² statistic whose upper tail is `p`. */
export function chiSquareOfP(p: number, degrees = 1): number {
  if (p <= 0) return Number.POSITIVE_INFINITY;
  if (p >= 1) return 0;
  return degrees === 1 ? normalQuantile(p / 2) ** 2 : chdtri(degrees, p);
}

/** The chance of `hits` or more marked items among `drawn`, taken without replacement from `population`. */
export function hypergeometricUpperTail(hits: number, population: number, marked: number, drawn: number): number {
  if (hits <= Math.max(0, drawn + marked - population)) return 1;
  const logDraws = logChoose(population, drawn);
  let tail = 0;
  for (let k = hits; k <= Math.min(marked, drawn); k++) {
    tail += Math.exp(logChoose(marked, k) + logChoose(population - marked, drawn - k) - logDraws);
  }
  return Math.min(tail, 1);
}

function logChoose(n: number, k: number): number {
  return lgam(n + 1) - lgam(k + 1) - lgam(n - k + 1);
}
