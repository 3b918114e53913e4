import { tabulate } from '../../../core/data/matrix.js';
import { type LabelledArray, labelled, numberedLabels } from '../../../core/data/value.js';
import type { Named } from '../../contract/inputs.js';
import { randomStream } from '../../numerics/random.js';

/** Counts, cells by features, of genes and peaks in cells of three types. Cell i is of type i mod 3. */
export function exampleViews(cells = 18): Named<LabelledArray>[] {
  const view = (name: string, feature: string, features: number): Named<LabelledArray> => {
    const random = randomStream(0, name);
    const counts = tabulate(cells, features, (i, j) => random.poisson(i % 3 === j % 3 ? 8 + j : 1));
    return { ...labelled(counts, numberedLabels('cell', cells), numberedLabels(feature, features)), name };
  };
  return [view('rna', 'gene', 12), view('atac', 'peak', 9)];
}
