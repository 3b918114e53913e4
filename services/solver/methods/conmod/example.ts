/** Twenty-four genes, of which the first six and the next six form the modules. */
import { tabulate } from '../../../core/data/matrix.js';
import { type LabelledArray, labelled, numberedLabels, type Table, table } from '../../../core/data/value.js';
import { randomStream } from '../../numerics/random.js';

const N = 24;
const GENES = numberedLabels('gene', N);
const moduleOf = (gene: number): number => (gene < 12 ? Math.floor(gene / 6) : -1);

/** The first module is in all four networks, and the second in three. */
export function exampleNetworks(): LabelledArray[] {
  return [0, 1, 2, 3].map((t) => {
    const noise = randomStream(0, 'network', t).uniformMatrix(N, N).values;
    const isEdge = (i: number, j: number): boolean =>
      moduleOf(i) === moduleOf(j) && moduleOf(i) >= 0 && moduleOf(i) <= t;
    const weight = (i: number, j: number): number =>
      i === j ? 0 : 0.6 * Number(isEdge(i, j)) + 0.4 * noise[Math.min(i, j) * N + Math.max(i, j)];
    return labelled(tabulate(N, N, weight), GENES, GENES);
  });
}

export function exampleModules(): Table {
  const members = GENES.slice(0, 12);
  return table({ module: members.map((_, gene) => moduleOf(gene)), node: members });
}

export function exampleFactor(): LabelledArray {
  const random = randomStream(0, 'factor');
  return labelled(
    tabulate(N, 2, (gene, c) => Number(moduleOf(gene) === c) + 0.2 * random.uniform()),
    GENES,
  );
}
