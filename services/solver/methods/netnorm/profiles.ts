/** Normalisation. Each patient's genes are ranked once; any k, and any subset of the patients, then costs little. */
import {
  type Dense,
  dense,
  type Floats,
  type Matrix,
  type Sparse,
  toSparse,
  zeros,
} from '../../../core/data/matrix.js';
import { selectRows, transpose } from '../../../core/data/rearrange.js';
import { describeEntries } from '../../numerics/elementwise.js';
import { largestFirst } from '../../numerics/ranking.js';
import type { Normalisation } from './params.js';
import type { Scores } from './scores.js';
import { sorter } from './sorter.js';

/** Plain data, a row for each patient. */
export type Profiles =
  | { kind: 'none'; Z: Matrix }
  /** `best` holds the first `width` genes of each patient, from the top down. */
  | { kind: 'stair'; genes: number; width: number; best: Uint32Array }
  /** `ranks` counts for each entry the smaller ones in its row, and `sorted` holds the rows in ascending order. */
  | { kind: 'qn'; ranks: Uint32Array; sorted: Dense };

/** `largestK` is the most genes that stair will be asked to keep. */
export function rankProfiles(scores: Scores, normalisation: Normalisation, largestK: number): Profiles {
  if (normalisation === 'stair') return bestGenes(scores, largestK);
  if (normalisation === 'qn') return rankGenes(scores);
  const Z = scores.whole ?? stacked(scores);
  return { kind: 'none', Z: !Z.sparse && describeEntries(Z).count < Z.values.length / 4 ? toSparse(Z) : Z };
}

function stacked({ patients, genes, rows }: Scores): Dense {
  const Z = zeros(patients, genes);
  let i = 0;
  for (const row of rows) Z.values.set(row, genes * i++);
  return Z;
}

/** Among equal scores the later gene wins. Ties are the rule here, so this decides results. */
function bestGenes({ patients, genes, rows }: Scores, width: number): Profiles {
  const best = new Uint32Array(patients * width);
  let i = 0;
  for (const row of rows) best.set(largestFirst(row, width, 'later'), width * i++);
  return { kind: 'stair', genes, width, best };
}

function rankGenes({ patients, genes, rows }: Scores): Profiles {
  const [ranks, sorted, sort] = [new Uint32Array(patients * genes), zeros(patients, genes), sorter(genes)];
  let start = 0;
  for (const row of rows) {
    rankRow(row, sort(row), ranks.subarray(start), sorted.values.subarray(start));
    start += genes;
  }
  return { kind: 'qn', ranks, sorted };
}

function rankRow(row: Floats, order: Uint32Array, ranks: Uint32Array, sorted: Floats): void {
  for (let place = 0, rank = 0, before = 0; place < order.length; place++) {
    const value = row[order[place]];
    if (value > before) rank = place;
    sorted[place] = before = value;
    ranks[order[place]] = rank;
  }
}

export interface Selection {
  patients: ArrayLike<number>;
  /** For stair. */
  k: number;
  /** For qn, the patients whose mean quantiles are the target. */
  reference: ArrayLike<number>;
}

/** The normalised rows of the chosen patients. */
export function normalized(profiles: Profiles, selection: Selection): Matrix {
  if (profiles.kind === 'none') return selectRows(profiles.Z, selection.patients);
  if (profiles.kind === 'stair') return transpose(stairByGene(profiles, selection));
  const { patients, reference } = selection;
  const { ranks, sorted } = profiles;
  const { cols } = sorted;
  const [quantiles, values] = [new Float64Array(cols), new Float64Array(patients.length * cols)];
  for (let i = 0; i < reference.length; i++) {
    for (let r = 0, at = reference[i] * cols; r < cols; r++) quantiles[r] += sorted.values[at + r];
  }
  for (let r = 0; r < cols; r++) quantiles[r] /= reference.length;
  for (let i = 0; i < patients.length; i++) {
    for (let j = 0, at = patients[i] * cols; j < cols; j++) values[i * cols + j] = quantiles[ranks[at + j]];
  }
  return dense(patients.length, cols, values);
}

/** Genes by patients. */
export function stairByGene({ genes, width, best }: Profiles & { kind: 'stair' }, { patients, k }: Selection): Sparse {
  const indices = new Uint32Array(patients.length * k);
  for (let i = 0; i < patients.length; i++)
    indices.set(best.subarray(patients[i] * width, patients[i] * width + k), i * k);
  const indptr = new Uint32Array(patients.length + 1).map((_, i) => i * k);
  const values = new Float64Array(indices.length).fill(1);
  // The genes of a row are not in ascending order yet, which transposing does not need.
  return transpose({ sparse: true, rows: patients.length, cols: genes, indptr, indices, values });
}
