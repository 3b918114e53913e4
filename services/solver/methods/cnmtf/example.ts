import { tabulate } from '../../../core/data/matrix.js';
import { fromTriplets } from '../../../core/data/rearrange.js';
import {
  type Graph,
  type LabelledArray,
  labelled,
  numberedLabels,
  type Table,
  table,
} from '../../../core/data/value.js';
import { randomStream } from '../../numerics/random.js';

const VARIANTS = Array.from({ length: 30 }, (_, i) => `rs${i + 1}`);
const PATIENTS = numberedLabels('patient', 24);

/** Every second patient is a case. The first two variants are far more common in cases. */
export function exampleStudy(): { X: LabelledArray; patients: Table; graph: Graph } {
  const random = randomStream(1, 'cnmtf genotypes');
  const frequency = (i: number, j: number): number => (i < 2 ? 0.1 + 0.8 * (j % 2) : 0.1 + i / 60);
  const X = tabulate(VARIANTS.length, PATIENTS.length, (i, j) => random.binomial(2, frequency(i, j)));
  const edges = { i: [0, 1, 5, 6, 6, 7], j: [1, 0, 6, 5, 7, 6], values: [1, 1, 0.5, 0.5, 0.5, 0.5] };
  return {
    X: labelled(X, VARIANTS, PATIENTS),
    patients: table({
      patient: PATIENTS,
      out: PATIENTS.map((_, j) => j % 2),
      pop: PATIENTS.map((_, j) => (j < 12 ? 'north' : 'south')),
    }),
    graph: {
      kind: 'graph',
      nodes: VARIANTS,
      adjacency: fromTriplets(VARIANTS.length, VARIANTS.length, edges),
      directed: false,
    },
  };
}

export function exampleMap(): Table {
  return table({
    refsnp_id: VARIANTS,
    entrezgene: VARIANTS.map((_, i) => 100 + Math.floor(i / 3)),
    chr: VARIANTS.map((_, i) => 1 + Math.floor(i / 10)),
    position: VARIANTS.map((_, i) => 1000 * (1 + (i % 10))),
  });
}
