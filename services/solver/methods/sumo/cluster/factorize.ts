/** A batch of factorizations at one k and η, from their starts to their labels. */
import { copy, type Dense, row, zeros } from '../../../../core/data/matrix.js';
import { selectRows, stackColumns } from '../../../../core/data/rearrange.js';
import type { Context, Task } from '../../../contract/context.js';
import { iterate } from '../../../contract/iterate.js';
import { LEFT_OUT, rowDistance, silhouettes } from '../../../numerics/clustering/index.js';
import { lineTotals, mean } from '../../../numerics/statistics/index.js';
import { blockDiagonal, columnBlock, diagonalBlock } from './blocks.js';
import { labelRows } from './labelling.js';
import type { NetworkLayer } from './network.js';
import type { RunParams } from './spec.js';
import { startOfH, startOfS } from './start.js';
import { type Factors, Sweeper } from './sweep.js';

export interface Ensemble {
  layers: NetworkLayer[];
  params: RunParams;
  /** Each sample's known class, or −1; null if unsupervised. */
  classes: Int32Array | null;
  /** The samples of each factorization. */
  subsamples: Uint32Array[];
  /** With neither, H starts at random. */
  startH: { given?: Dense; vectors?: Dense };
  /** For each layer, its S or the singular values for the diagonal. */
  startS: (Dense | Float64Array)[];
}

export interface Batch {
  k: number;
  sparsity: number;
  runs: number[];
}

/** The terms of each layer, the penalty and their total, after sweep `step`. */
export interface Cost {
  step: number;
  terms: number[];
  penalty: number;
  total: number;
}

/** H and d have a row for each sample of the subsample. */
interface Solution {
  H: Dense;
  S: Dense[];
  d: Float64Array | null;
}

export interface Factorization {
  /** For every sample of the network. */
  labels: Int32Array;
  costs: Cost[];
  steps: number;
  residual: number;
  silhouette: number;
  /** With keep_runs. */
  solution: Solution | null;
}

/** The columns of H that keep the product kernels busiest; wider batches only add work off the diagonal blocks. */
const BATCH_WIDTH = 24;

export function batchesOf(k: number, sparsity: number, n: number): Batch[] {
  const size = Math.max(1, Math.floor(BATCH_WIDTH / k));
  return Array.from({ length: Math.ceil(n / size) }, (_, b) => ({
    k,
    sparsity,
    runs: Array.from({ length: Math.min(size, n - b * size) }, (_, r) => b * size + r),
  }));
}

export const factorize: Task<Ensemble, Batch, Factorization[]> = {
  name: 'factorize',
  run(ensemble, batch, context) {
    const { layers, params, subsamples } = ensemble;
    const { costs, solutions } = solve(ensemble, batch, context.scope('sweeps', 0, 0.9));
    return batch.runs.map((run, r) => {
      const solution = solutions[r] as Solution;
      const progress = (): void => context.progress(0.9 + (0.1 * r) / batch.runs.length);
      const own = labelRows(solution.H, params.method, context.random('labels', run), progress);
      const labels = new Int32Array(layers[0].A.rows).fill(LEFT_OUT);
      for (const [at, sample] of subsamples[run].entries()) labels[sample] = own[at];
      const last = costs[r][costs[r].length - 1];
      return {
        labels,
        costs: params.keep_runs ? costs[r] : [],
        steps: last.step,
        residual: total(last.terms),
        silhouette: mean(silhouettes(own, rowDistance(solution.H), { progress })),
        solution: params.keep_runs ? solution : null,
      };
    });
  },
};

const total = (terms: readonly number[]): number => terms.reduce((a, b) => a + b);

interface State {
  factors: Factors;
  costs: Cost[][];
  /** Set as each factorization stops; its block is then carried along unread. */
  solutions: (Solution | null)[];
}

function solve(ensemble: Ensemble, batch: Batch, context: Context): State {
  const { layers, params } = ensemble;
  const { k, sparsity, runs } = batch;
  const subsamples = runs.map((run) => ensemble.subsamples[run]);
  const norms = subsamples.map((samples) => layers.map(({ A }) => squaredNormWithin(A, samples)));
  let sweeper: Sweeper | undefined;
  return iterate<State>(context, {
    name: `cost_k${k}_sparsity${sparsity}`,
    report: runs[0] === 0,
    maxIterations: params.max_iter + 1,
    start: () => ({
      factors: start(ensemble, batch, context),
      costs: runs.map(() => []),
      solutions: runs.map(() => null),
    }),
    step({ factors, costs, solutions }, iteration) {
      sweeper ??= new Sweeper(layers, factors, k, sparsity);
      sweeper.sweep();
      const step = iteration - 1;
      if (step % params.calc_cost > 0 && step < params.max_iter) return {};
      const [misfits, penalties] = [sweeper.misfits(), sweeper.penalties()];
      for (const [r, history] of costs.entries()) {
        if (solutions[r]) continue;
        const terms = layers.map(({ weight }, l) => weight * Math.max(norms[r][l] + misfits[l][r], 0));
        const cost = { step, terms, penalty: penalties[r], total: total(terms) + penalties[r] };
        const change = Math.abs(cost.total - (history.at(-1)?.total ?? Number.POSITIVE_INFINITY));
        history.push(cost);
        if (change <= params.tol * cost.total || step === params.max_iter)
          solutions[r] = extract(factors, r, k, subsamples[r]);
      }
      const loss = mean(costs.map((history) => history[history.length - 1].total));
      return { loss, stop: solutions.includes(null) ? undefined : 'done' };
    },
  }).state;
}

function squaredNormWithin({ cols, values }: Dense, samples: Uint32Array): number {
  let squares = 0;
  for (const i of samples) for (let at = 0; at < samples.length; at++) squares += values[i * cols + samples[at]] ** 2;
  return squares;
}

function start(
  { layers, classes, subsamples, startH, startS }: Ensemble,
  { k, runs }: Batch,
  context: Context,
): Factors {
  const spectral = startH.vectors && startOfH(startH.vectors, k);
  const blocks = runs.map((run) => {
    const samples = subsamples[run];
    const rows = spectral
      ? selectRows(spectral, samples)
      : (startH.given ?? context.random('H', run).uniformMatrix(samples.length, k));
    const [H, Y] = [zeros(layers[0].A.rows, k), zeros(layers[0].A.rows, k)];
    for (const [at, sample] of samples.entries()) {
      const known = classes?.[sample] ?? -1;
      if (known >= 0) row(Y, sample)[known] = 1;
      row(H, sample).set(known >= 0 ? row(Y, sample) : row(rows, at));
    }
    return { H, Y };
  });
  const S = startS.map((given, l) =>
    blockDiagonal(
      runs.map((run) => (given instanceof Float64Array ? startOfS(given, k, context.random('S', run, l)) : given)),
    ),
  );
  const Y = stackColumns(blocks.map((block) => block.Y));
  return { H: stackColumns(blocks.map(({ H }) => H)), S, known: classes && { Y, T: copy(Y) } };
}

function extract({ H, S, known }: Factors, r: number, k: number, samples: Uint32Array): Solution {
  return {
    H: columnBlock(H, r, k, samples),
    S: S.map((wide) => diagonalBlock(wide, r, k)),
    d: known && lineTotals(columnBlock(known.T, r, k, samples), 'rows'),
  };
}
