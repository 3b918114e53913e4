/** From the scores of nodes in communities to tables and figures. */
import type { Figure } from '../../../core/data/figure.js';
import { type Dense, forEachStored, row, type Sparse, toDense, withPrecision } from '../../../core/data/matrix.js';
import { fromTriplets } from '../../../core/data/rearrange.js';
import { type LabelledArray, labelled, type Table, tableOfRecords } from '../../../core/data/value.js';
import { FactordError } from '../../../core/errors.js';
import { barChart, heatMap, lineChart } from '../../figures/index.js';
import { clusterSizes } from '../../numerics/clustering/labels.js';
import { sum } from '../../numerics/elementwise.js';
import { extent } from '../../numerics/statistics/order.js';

/** `prefix0`, `prefix1`, …: communities are numbered from 0, and so are the original tools' columns. */
export function countedFromZero(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, i) => `${prefix}${i}`);
}

/** A given start as a factor that may be changed. */
export function ownCopy({ data }: LabelledArray): Dense {
  const A = toDense(withPrecision(data, 'float64'));
  return A === data ? { ...A, values: A.values.slice() } : A;
}

/** The floors in the updates are absolute, so weights far from 1 can wipe out or overflow a factor. */
export function refuseCollapse(factors: readonly Dense[]): void {
  if (factors.map(sum).every((total) => total > 0 && Number.isFinite(total))) return;
  throw new FactordError(
    'numerical_failure',
    'A factor vanished or overflowed. Rescale the edge weights to about 1, and keep the penalties near their defaults.',
  );
}

export function overlappingCommunities(scores: Dense, nodes: readonly string[], threshold: number): Table {
  const records = nodes.flatMap((node, i) => {
    const [, best] = extent(row(scores, i));
    return Array.from(row(scores, i), (score, community) => ({ node, community, score })).filter(
      ({ score }) => score > 0 && score >= threshold * best,
    );
  });
  return tableOfRecords(['node', 'community', 'score'], records);
}

export function communityFigures(
  A: Sparse,
  labels: Int32Array | Uint32Array,
  history: readonly number[],
  step: string,
): Record<string, Figure> {
  const sizes = clusterSizes(labels);
  const names = countedFromZero('', sizes.length);
  const ends = { i: new Uint32Array(A.values.length), j: new Uint32Array(A.values.length), values: A.values.slice() };
  forEachStored(A, (weight, i, j, at) => {
    [ends.i[at], ends.j[at]] = [labels[i], labels[j]];
    if (i !== j && labels[i] === labels[j]) ends.values[at] = weight / 2;
  });
  return {
    modularity: lineChart(
      { modularity: history.map((y, at) => ({ x: at + 1, y })) },
      { title: 'Modularity', xTitle: step, yTitle: 'Modularity' },
    ),
    communities: heatMap(labelled(fromTriplets(sizes.length, sizes.length, ends), names, names), {
      title: 'Edges within and between communities',
      rowTitle: 'community',
      columnTitle: 'community',
      valueTitle: 'weight',
    }),
    sizes: barChart(names, sizes, { title: 'Community sizes', xTitle: 'Nodes', yTitle: 'Community' }),
  };
}
