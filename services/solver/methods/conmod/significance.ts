/** Stage 4: a permutation test of each module in each network, on the raw weights. */
import { fromRows, type Sparse, toDense } from '../../../core/data/matrix.js';
import { fromTriplets, transpose } from '../../../core/data/rearrange.js';
import { labelled, tableOfRecords } from '../../../core/data/value.js';
import type { Context, Task } from '../../contract/context.js';
import type { Result } from '../../contract/spec.js';
import { heatMap } from '../../figures/index.js';
import { sum } from '../../numerics/elementwise.js';
import { Random } from '../../numerics/random.js';
import { benjaminiHochberg } from '../../numerics/statistics/significance.js';
import type { NamedModules } from './module-table.js';
import type { Networks } from './networks.js';

interface Trial {
  modules: number[][];
  draws: number;
  /** The state of a random stream: every network meets the same random sets. */
  stream: Uint32Array;
}

/** Entry m is the weight among the first m of `members`. */
type InsideWeights = (members: ArrayLike<number>) => Float64Array;

/** Takes the weights above the diagonal. */
export const testNetwork: Task<Trial, Sparse, number[]> = {
  name: 'significance',
  run({ modules, draws, stream }, upper, context) {
    const [n, total] = [upper.rows, sum(upper)];
    const insideWeights = upper.values.length > (n * n) / 16 ? byLookUp(upper) : byWalking(upper);
    // The number of pairs, by which quality is also divided, is the same for sets of one size.
    const quality = (inside: Float64Array, m: number): number =>
      inside[m] / ((m < n && (total - inside[m]) / (n - m)) || 1e-6);
    const bars = modules.map((members) => {
      const own = quality(insideWeights(members), members.length);
      return own - 1e-12 * Math.abs(own); // an equal set, added up in another order, is still a tie
    });
    const largest = Math.max(...modules.map(({ length }) => length));
    const random = new Random(stream.slice());
    const reached = modules.map(() => 0);
    for (let draw = 0; draw < draws; draw++) {
      // The first m of a random sequence are a random set of m, so one draw serves every size.
      const inside = insideWeights(random.sample(n, largest));
      for (const [a, { length }] of modules.entries()) if (quality(inside, length) >= bars[a]) reached[a]++;
      if (draw % 64 === 0) context.progress(draw / draws);
    }
    return reached.map((count) => count / draws);
  },
};

function byLookUp(upper: Sparse): InsideWeights {
  const [n, { values }] = [upper.rows, toDense(upper)];
  for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) values[i * n + j] = values[j * n + i];
  return (members) => {
    const inside = new Float64Array(members.length + 1);
    for (let m = 0; m < members.length; m++) {
      let weight = inside[m];
      for (let earlier = 0; earlier < m; earlier++) weight += values[members[m] * n + members[earlier]];
      inside[m + 1] = weight;
    }
    return inside;
  };
}

function byWalking({ rows, indptr, indices, values }: Sparse): InsideWeights {
  const places = new Uint32Array(rows);
  return (members) => {
    const inside = new Float64Array(members.length + 1);
    for (let m = 0; m < members.length; m++) places[members[m]] = m + 1;
    for (let m = 0; m < members.length; m++) {
      for (let at = indptr[members[m]]; at < indptr[members[m] + 1]; at++) {
        if (places[indices[at]] > 0) inside[Math.max(m + 1, places[indices[at]])] += values[at];
      }
    }
    for (let m = 0; m < members.length; m++) {
      places[members[m]] = 0;
      inside[m + 1] += inside[m];
    }
    return inside;
  };
}

export async function significanceResult(
  { nodes, names, read }: Networks,
  modules: NamedModules,
  draws: number,
  context: Context,
): Promise<Result> {
  const uppers = names.map((_, t) => fromTriplets(nodes.length, nodes.length, read(t).edges));
  const trial = { modules: modules.members, draws, stream: context.random('sets').state };
  const p = await context.map(testNetwork, trial, uppers);
  const adjusted = p.map(benjaminiHochberg);
  const [p_values, fdr] = [p, adjusted].map((byNetwork) =>
    labelled(transpose(fromRows(byNetwork)), modules.names, names),
  );
  const records = modules.names.flatMap((module, a) =>
    names.map((network, t) => {
      const shown = p[t][a] === 0 ? `< ${1 / draws}` : String(p[t][a]);
      return { module, network, p_value: p[t][a], fdr: adjusted[t][a], shown };
    }),
  );
  const titles = { title: 'Modules by network', rowTitle: 'module', valueTitle: 'FDR' };
  return {
    artifacts: {
      p_values,
      fdr,
      significance: tableOfRecords(['module', 'network', 'p_value', 'fdr', 'shown'], records),
    },
    metrics: {},
    figures: { significance: heatMap(fdr, { ...titles, domain: [0, 0.1], colours: ['#08519c', '#f7fbff'] }) },
  };
}
