import { tabulate } from '../../../core/data/matrix.js';
import {
  type LabelledArray,
  labelled,
  labelledArray,
  labelledVector,
  numberedLabels,
} from '../../../core/data/value.js';
import { randomStream } from '../../numerics/random.js';

const SAMPLES = numberedLabels('sample', 24);
const subtype = (sample: number): number => sample % 3;

/** Two data types in which every third feature marks one of three subtypes. The second lacks two samples. */
export function exampleLayers(): LabelledArray[] {
  const random = randomStream(1, 'sumo layers');
  return ['gene', 'site'].map((kind, layer) => {
    const samples = SAMPLES.slice(0, SAMPLES.length - 2 * layer);
    const values = tabulate(12, samples.length, (f, i) => random.normal() + 3 * Number(f % 3 === subtype(i)));
    return labelled(values, numberedLabels(kind, 12), samples);
  });
}

export function exampleNetwork(): LabelledArray {
  const n = SAMPLES.length;
  const similarity = (row: number, j: number): number => {
    const [layer, i] = [Math.floor(row / n), row % n];
    return i === j ? 1 : 0.1 + 0.5 * Number(subtype(i) === subtype(j)) + 0.1 * Math.sin(i * j + layer);
  };
  return labelledArray([2, n, n], tabulate(2 * n, n, similarity).values, [
    ['expression', 'methylation'],
    SAMPLES,
    SAMPLES,
  ]);
}

export function exampleAssignments(): LabelledArray {
  return labelledVector(
    SAMPLES.map((_, i) => subtype(i)),
    SAMPLES,
  );
}
