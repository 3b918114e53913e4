import { createHash } from 'node:crypto';
import { type Dense, type Precision, tabulate } from '../../core/data/matrix.js';

/** The name of a stream under a seed, such as `('restart', 3)`. */
export type StreamPath = readonly (string | number)[];

/** The stream with that name. Streams are independent, so no draw depends on the order in which work is done. */
export function randomStream(seed: number, ...path: StreamPath): Random {
  const digest = createHash('sha256')
    .update(JSON.stringify([seed, ...path]))
    .digest();
  return new Random(Uint32Array.from([0, 4, 8, 12], (at) => digest.readUInt32LE(at)));
}

const rotateLeft = (x: number, bits: number): number => (x << bits) | (x >>> (32 - bits));

/** xoshiro128** (Blackman and Vigna). It advances `state` in place, so a checkpoint that holds the array holds it all. */
export class Random {
  constructor(readonly state: Uint32Array) {}

  private next32(): number {
    const s = this.state;
    const result = Math.imul(rotateLeft(Math.imul(s[1], 5), 7), 9) >>> 0;
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotateLeft(s[3], 11);
    return result;
  }

  /** Uniform on [0, 1), with 53 random bits. */
  uniform(): number {
    return ((this.next32() >>> 5) * 2 ** 26 + (this.next32() >>> 6)) / 2 ** 53;
  }

  /** Uniform on [−1, 1), with 24 random bits: enough for noise, at half the cost. */
  jitter(): number {
    return (this.next32() >> 8) / 2 ** 23;
  }

  /** Uniform on 0, 1, …, bound − 1. */
  integer(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    for (;;) {
      const u = this.next32() / 2 ** 31 - 1;
      const v = this.next32() / 2 ** 31 - 1;
      const s = u * u + v * v;
      if (s > 0 && s < 1) return u * Math.sqrt((-2 * Math.log(s)) / s);
    }
  }

  /** Gamma with unit scale (Marsaglia and Tsang). */
  gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * (1 - this.uniform()) ** (1 / shape);
    const d = shape - 1 / 3;
    for (;;) {
      const z = this.normal();
      const v = (1 + z / Math.sqrt(9 * d)) ** 3;
      if (v > 0 && Math.log(1 - this.uniform()) < (z * z) / 2 + d - d * v + d * Math.log(v)) return d * v;
    }
  }

  /** Exact for any mean: a large one is first cut down by gamma waiting times (Knuth, TAOCP 3.4.1). */
  poisson(mean: number): number {
    if (mean > 30) {
      const arrivals = Math.floor(0.875 * mean);
      const time = this.gamma(arrivals);
      return time < mean ? arrivals + this.poisson(mean - time) : this.binomial(arrivals - 1, mean / time);
    }
    let count = 0;
    for (let mass = Math.exp(-mean), rest = this.uniform() - mass; rest > 0 && mass > 0; rest -= mass) {
      mass *= mean / ++count;
    }
    return count;
  }

  /** Exact for any number of trials: many are first halved at their median order statistic. */
  binomial(trials: number, p: number): number {
    if (trials > 30) {
      const rank = 1 + Math.floor(trials / 2);
      const below = this.gamma(rank);
      const median = below / (below + this.gamma(trials + 1 - rank));
      if (median >= p) return this.binomial(rank - 1, p / median);
      return rank + this.binomial(trials - rank, (p - median) / (1 - median));
    }
    let successes = 0;
    for (let trial = 0; trial < trials; trial++) if (this.uniform() < p) successes++;
    return successes;
  }

  /** `count` distinct numbers below `size`, in random order. */
  sample(size: number, count: number): Uint32Array {
    const pool = new Uint32Array(size).map((_, i) => i);
    for (let i = 0; i < count; i++) {
      const j = i + this.integer(size - i);
      const chosen = pool[j];
      pool[j] = pool[i];
      pool[i] = chosen;
    }
    return pool.slice(0, count);
  }

  permutation(size: number): Uint32Array {
    return this.sample(size, size);
  }

  uniformMatrix(rows: number, cols: number, precision: Precision = 'float64'): Dense {
    return tabulate(rows, cols, () => this.uniform(), precision);
  }

  normalMatrix(rows: number, cols: number, precision: Precision = 'float64'): Dense {
    return tabulate(rows, cols, () => this.normal(), precision);
  }
}
