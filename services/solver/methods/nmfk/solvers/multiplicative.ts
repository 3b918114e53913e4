/** `nmf_fro_mu` and `nmf_kl_mu`: multiplicative updates, H first, with gaps refilled from the model. */
import { type Dense, dense, type Matrix, precisionOf, withPrecision } from '../../../../core/data/matrix.js';
import { argmaxLabels, samePartition } from '../../../numerics/clustering/index.js';
import {
  atLeast,
  columnSums,
  combine,
  multiplicativeUpdate,
  reciprocals,
  scaleColumns,
} from '../../../numerics/elementwise.js';
import { machineEpsilon, modelProduct, sampleModel } from '../../../numerics/model.js';
import { dataTimes } from '../../../numerics/observed.js';
import { gram, multiply } from '../../../numerics/products.js';
import { sweepRanks } from '../../../numerics/rank-sweep.js';
import { keptTranspose } from '../../../numerics/stripes.js';
import type { Factors } from '../../nmf/problem.js';
import type { Problem } from '../problem.js';
import { withUnitSums } from '../start.js';
import { FLOOR_EVERY, type Schedule, type Solution } from './solution.js';

interface Options extends Schedule {
  beta: 1 | 2;
  /** Stop once this many iterations left the partition of the samples unchanged; 0 never stops. */
  patience: number;
}

type Data = Pick<Problem, 'X' | 'missing' | 'svd'>;

/** One solution a start. The starts may be changed. */
export function solveMultiplicative(data: Data, starts: readonly Factors[], options: Options): Solution[] {
  const { iterations, patience } = options;
  if (!data.X.sparse && !data.missing && patience === 0) {
    const { fits } = sweepRanks(data.X, starts, { ...options, svd: data.svd });
    return fits.map((fit) => withUnitSums({ ...fit, iterations }));
  }
  return starts.map((start, i) => {
    const progress = (fraction: number): void => options.progress((i + fraction) / starts.length);
    return withUnitSums(solveOne(data, start, { ...options, progress }));
  });
}

/** Each sample's largest component, once all components have the same total. */
export function sampleLabels(F: Dense): Int32Array {
  return argmaxLabels(scaleColumns({ ...F, values: F.values.slice() }, reciprocals(columnSums(F))));
}

function solveOne({ X, missing }: Data, { W, F }: Factors, options: Options): Solution {
  const { beta, iterations, patience } = options;
  const floor = (A: Dense): Dense => atLeast(machineEpsilon(X), A, A);
  // The data is the sum of its parts: X, and from the second iteration on the model's values in the gaps.
  let [forW, forF]: Part[][] = [[{ X, flipped: false }], [{ X, flipped: true }]];
  let previous: Int32Array | undefined;
  let unchanged = 0;
  floor(W);
  for (let t = 0; t < iterations; t++) {
    halfStep(forF, floor(F), W, beta);
    halfStep(forW, floor(W), F, beta);
    if (t % FLOOR_EVERY === 0) [W, F].forEach(floor);
    if (missing) {
      forW = [forW[0], { X: sampleModel(missing, W, F), flipped: false }];
      forF = [forF[0], { X: sampleModel(keptTranspose(missing), F, W), flipped: false }];
    }
    options.progress((t + 1) / iterations);
    if (patience === 0) continue;
    const labels = sampleLabels(F);
    if (previous && samePartition(labels, previous) && ++unchanged >= patience) return { W, F, iterations: t + 1 };
    previous = labels;
  }
  return { W, F, iterations };
}

interface Part {
  X: Matrix;
  flipped: boolean;
}

function halfStep(parts: readonly Part[], own: Dense, fixed: Dense, beta: number): void {
  const epsilon = machineEpsilon(own);
  const numerator = parts
    .map((part) =>
      beta === 2
        ? dataTimes({ ...part, gaps: null }, fixed)
        : modelProduct(part, own, fixed, { exponent: -1, floor: epsilon }),
    )
    .reduce((total, term) => combine(1, total, 1, term, total));
  const denominator =
    beta === 2 ? multiply(own, gram(fixed)) : withPrecision(dense(1, own.cols, columnSums(fixed)), precisionOf(own));
  multiplicativeUpdate(own, numerator, denominator, { l1: epsilon });
}
