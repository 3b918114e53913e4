/** Stage 3: modules from the columns of the consensus factor. */
import { column, type Dense } from '../../../core/data/matrix.js';
import { labelledVector, tableOfRecords } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { Params } from '../../contract/params.js';
import type { Result } from '../../contract/spec.js';
import { barChart } from '../../figures/index.js';
import { UNASSIGNED } from '../../numerics/clustering/labels.js';
import { isConstant, mean, standardDeviation } from '../../numerics/statistics/moments.js';
import { agreement, countShared } from './agreement.js';
import type { SELECTION_PARAMS } from './params.js';

export interface Selection {
  /** `weights` is the module's whole column of the factor. */
  modules: { factor: number; members: number[]; weights: ArrayLike<number> }[];
  assignments: Int32Array;
}

export function selectModules(Hc: Dense, settings: Params<typeof SELECTION_PARAMS>, context: Context): Selection {
  const candidates = Array.from({ length: Hc.cols }, (_, factor) => {
    const weights = column(Hc, factor);
    const bar = mean(weights) + settings.xita * standardDeviation(weights, 1);
    const members = isConstant(weights) ? [] : [...weights.keys()].filter((i) => weights[i] > bar);
    return { factor, weights, members, signal: mean(members.map((i) => weights[i])), isAlive: members.length > 0 };
  });
  for (const first of candidates) {
    for (const second of candidates.slice(first.factor + 1)) {
      if (!first.isAlive || !second.isAlive) continue;
      const overlap =
        countShared(first.members, second.members) / Math.min(first.members.length, second.members.length);
      if (overlap > settings.overlap_threshold) (first.signal < second.signal ? first : second).isAlive = false;
    }
    context.progress((first.factor + 1) / Hc.cols);
  }
  // Size is judged last, as in the original: a tiny candidate can delete a large one and then vanish itself.
  const modules = candidates.filter(({ isAlive, members }) => isAlive && members.length >= settings.min_module_size);
  if (modules.length === 0) {
    context.warn(
      'no_modules',
      `No module has ${settings.min_module_size} nodes. Lower params.xita or min_module_size.`,
    );
  }
  const assignments = new Int32Array(Hc.rows).fill(UNASSIGNED);
  for (const [m, { members, weights }] of modules.entries()) {
    for (const i of members)
      if (assignments[i] < 0 || weights[i] > modules[assignments[i]].weights[i]) assignments[i] = m;
  }
  return { modules, assignments };
}

export function selectionResult(selection: Selection, nodes: readonly string[], truth?: number[][]): Result {
  const { modules, assignments } = selection;
  const found = modules.map(({ members }) => members);
  const records = modules.flatMap(({ factor, members, weights }, module) =>
    members.map((i) => ({ module, node: nodes[i], factor: factor + 1, weight: weights[i] })),
  );
  return {
    artifacts: {
      modules: tableOfRecords(['module', 'node', 'factor', 'weight'], records),
      assignments: labelledVector(assignments, nodes),
    },
    metrics: { n_modules: modules.length, ...(truth && agreement(found, truth, nodes.length)) },
    figures: {
      ...(found.length > 0 && {
        sizes: barChart(
          found.map((_, module) => String(module)),
          found.map(({ length }) => length),
          { title: 'Module sizes', xTitle: 'Nodes', yTitle: 'Module' },
        ),
      }),
    },
  };
}
