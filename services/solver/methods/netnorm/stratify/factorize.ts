/** Subtypes by NMF, from one fit or from the consensus of many. */
import type { Dense, Matrix } from '../../../../core/data/matrix.js';
import { selectColumns, selectRows } from '../../../../core/data/rearrange.js';
import type { Context, Task } from '../../../contract/context.js';
import {
  argmaxLabels,
  condense,
  consensusMatrix,
  cutTree,
  LEFT_OUT,
  leafOrder,
  linkage,
  rowDistance,
  UNASSIGNED,
} from '../../../numerics/clustering/index.js';
import { observe } from '../../../numerics/observed.js';
import { positions } from '../../../numerics/statistics/order.js';
import { type Fit, type FitOptions, fitNmf } from '../../nmf/fit.js';
import { resolveFit } from '../../nmf/settings.js';

/** W is not rescaled before its largest entries are read, so the labels depend on this very start and solver. */
export function fitSubtypes(
  Z: Matrix,
  n: number,
  context: Context,
  options: FitOptions = {},
): Fit & { labels: Int32Array } {
  const settings = resolveFit({ solver: 'cd', init: options.start ? 'custom' : 'nndsvda' }, n, [Z.rows, Z.cols]);
  const fit = fitNmf(observe(Z), settings, context, options);
  return { ...fit, labels: argmaxLabels(fit.W) };
}

interface Sampling {
  Z: Matrix;
  n: number;
  fraction: number;
}

const RUNS_A_TASK = 10;

/** Gives the labels of all patients in each of the numbered runs. */
export const subsamples: Task<Sampling, number[], Int32Array[]> = {
  name: 'subsamples',
  run: ({ Z, n, fraction }, runs, context) =>
    runs.map((run, at) => {
      const scope = context.scope(`run ${run}`, at / runs.length, (at + 1) / runs.length);
      const random = scope.random('subsample');
      const [patients, genes] = [Z.rows, Z.cols].map((size) => random.sample(size, Math.floor(fraction * size)).sort());
      const fit = fitSubtypes(selectColumns(selectRows(Z, patients), genes), n, scope);
      context.loss('residual_by_run', run, fit.error);
      const labels = new Int32Array(Z.rows).fill(LEFT_OUT);
      for (const [i, patient] of patients.entries()) labels[patient] = fit.labels[i];
      return labels;
    }),
};

/** Average linkage on the distances between the rows of the consensus, cut into n. `order` is that of the tree. */
export async function consensusSubtypes(
  sampling: Sampling,
  count: number,
  context: Context,
): Promise<{ frequencies: Dense; labels: Int32Array; order: Uint32Array }> {
  const numbers = Array.from({ length: count }, (_, run) => run + 1);
  const batches = Array.from({ length: Math.ceil(count / RUNS_A_TASK) }, (_, b) =>
    numbers.slice(b * RUNS_A_TASK, (b + 1) * RUNS_A_TASK),
  );
  const runs = (await context.scope('runs', 0, 0.94).map(subsamples, sampling, batches)).flat();
  const frequencies = consensusMatrix(runs, { progress: context.scope('consensus', 0.94, 0.96).progress });
  const { rows } = frequencies;
  const isDrawn = (i: number): boolean => runs.some((run) => run[i] !== LEFT_OUT);
  const drawn = positions(rows).filter(isDrawn);
  if (drawn.length < rows) {
    context.warn(
      'never_drawn',
      `${rows - drawn.length} patients were in no subsample, and are assigned -1. Raise params.n_runs.`,
    );
  }
  for (let i = 0; i < rows; i++) frequencies.values[i * rows + i] = Number(isDrawn(i));
  const distances = condense(
    drawn.length,
    rowDistance(selectRows(frequencies, drawn)),
    context.scope('distances', 0.96, 0.99).progress,
  );
  const tree = linkage(distances, 'average', context.scope('tree', 0.99, 1).progress);
  const labels = new Int32Array(rows).fill(UNASSIGNED);
  for (const [at, label] of cutTree(tree, sampling.n).entries()) labels[drawn[at]] = label;
  return { frequencies, labels, order: leafOrder(tree).map((at) => drawn[at]) };
}
