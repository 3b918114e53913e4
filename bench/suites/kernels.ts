/** The dense kernels against what the core can do, and on two threads. Cases: a kernel set, `threads`. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { bytesPerNumber, copy, type Precision, tabulate } from '../../services/core/data/matrix.js';
import { PACKAGE_ROOT } from '../../services/core/package.js';
import { attachControl, supportedKernelSets, useKernelSet } from '../../services/solver/native/addon.js';
import { updateFactorAndProject } from '../../services/solver/numerics/least-squares.js';
import { modelProduct } from '../../services/solver/numerics/model.js';
import { flip, observe } from '../../services/solver/numerics/observed.js';
import { gram } from '../../services/solver/numerics/products.js';
import { median, round, type Suite } from '../support/report.js';

const [ROWS, COLS] = [10_000, 2000];
const FLAGS: Record<string, string[]> = { avx512: ['-mavx512f'], avx2: ['-mavx2', '-mfma'] };
const SIZES: [k: number, Precision][] = [
  [5, 'float32'],
  [20, 'float32'],
  [20, 'float64'],
  [100, 'float32'],
];
/** The best try counts, as it does for the limits. */
const SECONDS_OF_TRIES = 2;

function measureLimits(set: string): { flops: number; bytes: number } {
  const [source, program] = ['bench/peers/limits.cc', `build/limits-${set}`].map((path) => join(PACKAGE_ROOT, path));
  execFileSync(process.env.CXX ?? 'c++', ['-O2', '-ffp-contract=fast', ...FLAGS[set], source, '-o', program]);
  return JSON.parse(execFileSync(program, { encoding: 'utf8' }));
}

/** Each reads X once, and does two products of its size. */
function passes(k: number, precision: Precision): Record<string, () => unknown> {
  const filled = (rows: number, cols: number) =>
    tabulate(rows, cols, (i, j) => 0.1 + (((i * cols + j) * 0.618) % 1), precision);
  const [data, W, F] = [observe(filled(ROWS, COLS)), filled(ROWS, k), filled(COLS, k)];
  const [tall, wide, ratio] = [copy(W), copy(F), { exponent: -1, floor: 1e-7 }];
  const step = { W: copy(W), F, G: gram(F), B: tall };
  return {
    'Frobenius pass': () => updateFactorAndProject(data, step, { method: 'sweeps' }, wide),
    'KL terms for W': () => modelProduct(data, W, F, ratio, tall),
    'KL terms for H': () => modelProduct(flip(data), F, W, ratio, wide),
  };
}

function secondsOf(work: () => unknown, threads: number): number {
  attachControl(Int32Array.of(0, threads));
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

function tries<T>(attempt: () => T): T[] {
  const all: T[] = [];
  for (const end = Date.now() + 1000 * SECONDS_OF_TRIES; Date.now() < end || all.length < 3; ) all.push(attempt());
  return all;
}

export const suite: Suite = async function* (only) {
  const isChosen = (word: string): boolean => only.length === 0 || only.includes(word);
  const sets = supportedKernelSets().filter((set) => set in FLAGS && isChosen(set));
  for (const set of sets) {
    useKernelSet(set);
    const limits = measureLimits(set);
    for (const [k, precision] of SIZES) {
      const size = bytesPerNumber(precision);
      const [arithmetic, memory] = [(ROWS * COLS * k * size) / limits.flops, (ROWS * COLS * size) / limits.bytes];
      const binding =
        arithmetic > memory ? `${round((limits.flops * 4) / size / 1e9)} GFLOPS` : `${round(limits.bytes / 1e9)} GB/s`;
      for (const [name, pass] of Object.entries(passes(k, precision))) {
        const times = tries(() => secondsOf(pass, 1));
        const share = (seconds: number): number => (100 * Math.max(arithmetic, memory)) / seconds;
        const detail = `${round(1000 * Math.min(...times))} ms; the median try ${round(share(median(times)))}%`;
        const what = `${set}, ${precision}, k = ${k}, ${name}`;
        yield { what, value: share(Math.min(...times)), unit: `% of ${binding}`, atLeast: 70, detail };
      }
    }
  }
  useKernelSet(supportedKernelSets()[0]);
  for (const [name, pass] of isChosen('threads') ? Object.entries(passes(20, 'float32')) : []) {
    const pairs = tries(() => [secondsOf(pass, 1), secondsOf(pass, 2)]);
    const [one, two] = [0, 1].map((side) => Math.min(...pairs.map((pair) => pair[side])));
    const value = median(pairs.map(([alone, together]) => alone / together));
    yield {
      what: `two threads against one, float32, k = 20, ${name}`,
      value,
      unit: 'x',
      atLeast: 1.7,
      detail: `median of pairs; the best tries give ${round(one / two)}x`,
    };
  }
};
