/** nmfk on the workloads for which T-ELF's CPU time is known: float32, one thread. T-ELF is not on PyPI. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { type Dense, fromRows, mapStored, withPrecision } from '../../services/core/data/matrix.js';
import { type Json, labelled } from '../../services/core/data/value.js';
import { PACKAGE_ROOT } from '../../services/core/package.js';
import { multiply } from '../../services/solver/numerics/products.js';
import { runWarm } from '../support/in-process.js';
import { round, type Suite } from '../support/report.js';

const range = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);

function planted(name: string): Dense {
  const { inputs } = JSON.parse(readFileSync(join(PACKAGE_ROOT, `test/fixtures/reference/nmfk/${name}.json`), 'utf8'));
  return multiply(fromRows(inputs.W_true), fromRows(inputs.H_true));
}

/** Null where the shared data is not at hand. */
function shared(name: string): Dense | null {
  const file = join(PACKAGE_ROOT, '../shared/data/nmfk', name);
  if (!existsSync(file)) return null;
  const text = String(name.endsWith('.gz') ? gunzipSync(readFileSync(file)) : readFileSync(file));
  return fromRows(
    text
      .trim()
      .split('\n')
      .map((line) => line.split(',').map(Number)),
  );
}

const ripple = (x: number, i: number, j: number): number =>
  x * (1 + 0.2 * (((7919 * i + 104729 * j + 31 * i * j) % 1009) / 1008 - 0.5));

const KL = { nmf_method: 'nmf_kl_mu' };
const EXAMPLE = { ks: range(1, 9), n_perturbs: 36, sill_thresh: 0.9 };
const example = (): Dense => planted('planted_example_100x200');

interface Case {
  make(): Dense | null;
  params: Record<string, Json>;
  original: { seconds: number; k: number; error: number };
}

const CASES: Record<string, Case> = {
  'example-kl': { make: example, params: { ...EXAMPLE, ...KL }, original: { seconds: 4.1, k: 4, error: 0.067 } },
  'example-frobenius': { make: example, params: EXAMPLE, original: { seconds: 2.5, k: 4, error: 0.07 } },
  planted: {
    make: () => mapStored(planted('planted_1000x1500'), ripple),
    params: { ks: range(2, 11) },
    original: { seconds: 37.4, k: 8, error: 0.071 },
  },
  wtsi: {
    make: () => shared('wtsi.csv'),
    params: { ...KL, ks: range(1, 7), n_perturbs: 32, n_iters: 1000, predict_k_method: 'pvalue', sill_thresh: 0.9 },
    original: { seconds: 8.4, k: 4, error: 0.017 },
  },
  swimmer: {
    make: () => shared('swimmer.csv.gz'),
    params: { ...KL, ks: range(14, 18), init: 'random', n_perturbs: 10, n_iters: 500, sill_thresh: 0.6 },
    original: { seconds: 36, k: 16, error: 0.43 },
  },
};

export const suite: Suite = async function* (only) {
  for (const [name, { make, params, original }] of Object.entries(CASES)) {
    const X = only.length === 0 || only.includes(name) ? make() : null;
    if (!X) continue;
    const inputs = { X: labelled(withPrecision(X, 'float32')) };
    const { cpuSeconds, metrics } = await runWarm('nmfk', inputs, { predict_k_method: 'sill', ...params });
    const { k_predict, err_reg } = metrics;
    yield {
      what: `nmfk, ${name} (${X.rows} x ${X.cols})`,
      value: original.seconds / cpuSeconds,
      unit: 'x less CPU',
      atLeast: 5,
      detail:
        `${round(cpuSeconds)} s against T-ELF's recorded ` +
        `${original.seconds} s, not run here; k ${k_predict} against ${original.k}; ` +
        `error ${round(Number(err_reg))} against ${original.error}`,
    };
  }
};
