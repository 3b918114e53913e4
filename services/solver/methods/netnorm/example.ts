import { tabulate } from '../../../core/data/matrix.js';
import {
  type Graph,
  type LabelledArray,
  labelled,
  numberedLabels,
  type Table,
  table,
} from '../../../core/data/value.js';
import { randomStream } from '../../numerics/random.js';
import { exampleGraph } from '../communities/spec.js';

/** Three subtypes, each mutated mostly in one of three pathways of ten genes. The first subtype dies soonest. */
export function exampleCohort(): { X: LabelledArray; graph: Graph; survival: Table } {
  const patients = numberedLabels('patient', 45);
  const genes = numberedLabels('gene', 30);
  const random = randomStream(0, 'cohort');
  const chance = (i: number, j: number): number => (i % 3 === Math.floor(j / 10) ? 0.45 : 0.03);
  const mutations = tabulate(patients.length, genes.length, (i, j) => Number(random.uniform() < chance(i, j)));
  const survival = table({
    patient: patients,
    Days_survival: patients.map((_, i) => Math.ceil(30 * 3 ** (i % 3) * random.gamma(4))),
    Vital_Status: patients.map(() => (random.uniform() < 0.75 ? 'deceased' : 'living')),
    age: patients.map((_, i) => 60 - 4 * (i % 3) + random.integer(20)),
  });
  return { X: labelled(mutations, patients, genes), graph: { ...exampleGraph(), nodes: genes }, survival };
}
