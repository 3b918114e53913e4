/** Scores on genotypes that were shuffled among the patients. */
import { type Dense, toRows } from '../../../../core/data/matrix.js';
import { stackRows } from '../../../../core/data/rearrange.js';
import { invalidInput } from '../../../../core/errors.js';
import type { Context, Task } from '../../../contract/context.js';
import { scores } from './consensus.js';
import { fitTogether, inBatches, type Launch, type Setting } from './factorize.js';
import type { ScoreInputs } from './inputs.js';
import type { ScoreParams } from './params.js';
import { planStarts, type Ranks } from './starts.js';

const NULL_ITERATIONS = 120;

export const nullRuns: Task<
  { setting: Setting; clusters: Int32Array },
  { launches: Launch[]; batch: number },
  Dense[]
> = {
  name: 'null runs',
  run: ({ setting, clusters }, { launches, batch }, context) =>
    fitTogether({ ...setting, series: batch === 0 ? 'null_objective' : undefined }, launches, context).map((fit) =>
      scores([fit], clusters, () => context.progress(1)),
    ),
};

/** The Ω of each null run over the observed `clusters`, one below the other. */
export async function nullScores(
  fitted: { setting: Setting; ranks: Ranks; clusters: Int32Array },
  inputs: ScoreInputs,
  params: ScoreParams,
  context: Context,
): Promise<Dense> {
  const { setting, ranks, clusters } = fitted;
  const given = inputs.permutations && toRows(inputs.permutations.data).map(asPermutation);
  const launches = planStarts(inputs, 'null_', ranks, Number(params.randomisations), context).map(
    (start, b): Launch => {
      const order = given?.[b] ?? context.random('permutation', b).permutation(clusters.length);
      return { ...start, order, kernelOrder: params.null_kernel === 'permuted' ? order : undefined };
    },
  );
  const shared = { setting: { ...setting, iters: NULL_ITERATIONS }, clusters };
  const items = inBatches(launches).map((each, batch) => ({ launches: each, batch }));
  return stackRows((await context.map(nullRuns, shared, items)).flat());
}

function asPermutation(order: number[], b: number): Uint32Array {
  if (order.toSorted((x, y) => x - y).every((patient, j) => patient === j)) return Uint32Array.from(order);
  throw invalidInput(`Row ${b + 1} of inputs.permutations must hold each number from 0 to ${order.length - 1} once.`);
}
