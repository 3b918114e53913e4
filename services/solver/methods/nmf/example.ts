import { tabulate } from '../../../core/data/matrix.js';
import { type LabelledArray, labelled, numberedLabels } from '../../../core/data/value.js';
import { randomStream } from '../../numerics/random.js';

/** Counts of twelve genes that three programs of four genes drive. */
export function exampleCounts(name: string, samples: number): LabelledArray {
  const [programs, genes] = [3, 12];
  const random = randomStream(0, name);
  const usage = tabulate(samples, programs, () => random.gamma(0.6));
  const mean = (i: number, j: number): number =>
    0.5 + 10 * (1 + (j % 4)) * usage.values[i * programs + Math.floor(j / 4)];
  const counts = tabulate(samples, genes, (i, j) => random.poisson(mean(i, j)));
  return labelled(counts, numberedLabels(name, samples), numberedLabels('gene', genes));
}
