/** The outer and inner folds, drawn or given. */
import { row, tabulate, toDense } from '../../../../core/data/matrix.js';
import { type LabelledArray, labelled, labelledVector } from '../../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../../core/errors.js';
import { clusterMembers } from '../../../numerics/clustering/labels.js';
import type { Random } from '../../../numerics/random.js';
import { align, axisOf, requirePartners } from '../../shared/align.js';

export interface Split {
  /** Patients, in their original order. */
  train: number[];
  test: number[];
}

export interface OuterFold extends Split {
  /** The inner fold of each training patient. */
  inner: number[];
}

interface Request {
  X: LabelledArray;
  deceased: Uint8Array;
  outer: LabelledArray | number;
  inner: LabelledArray | number;
}

export function makeFolds({ X, deceased, outer, inner }: Request, random: Random): OuterFold[] {
  const everyone = [...deceased.keys()];
  const ofPatient = typeof outer === 'number' ? stratified(everyone, deceased, outer, random) : givenOuter(outer, X);
  const folds = splits(everyone, ofPatient);
  if (typeof inner !== 'number' && inner.shape[0] !== folds.length) {
    throw invalidInput(
      `inputs.inner_folds needs a row for each of the ${folds.length} outer folds; found ${inner.shape[0]}.`,
    );
  }
  return folds.map(({ train, test }, f) => {
    if (typeof inner === 'number') return { train, test, inner: stratified(train, deceased, inner, random) };
    const given = Array.from(row(toDense(inner.data), f)).filter((fold) => !Number.isNaN(fold));
    return { train, test, inner: checked(given, train.length, `Row ${f + 1} of inputs.inner_folds`) };
  });
}

/** Each fold in turn as the test set. */
export function splits(patients: number[], folds: number[]): Split[] {
  return clusterMembers(folds).map((members, f) => ({
    train: patients.filter((_, at) => folds[at] !== f),
    test: members.map((at) => patients[at]),
  }));
}

/** Deals the shuffled deceased and then the shuffled living to the folds in turn. */
function stratified(patients: number[], deceased: Uint8Array, count: number, random: Random): number[] {
  if (patients.length < count) {
    throw invalidParameter(
      `${patients.length} patients cannot fill ${count} folds. Lower params.n_outer_folds or n_inner_folds.`,
    );
  }
  const dealt = Array.from(random.permutation(patients.length)).sort(
    (a, b) => deceased[patients[b]] - deceased[patients[a]],
  );
  const folds = patients.map(() => 0);
  for (const [turn, at] of dealt.entries()) folds[at] = turn % count;
  return folds;
}

function givenOuter(given: LabelledArray, X: LabelledArray): number[] {
  const field = 'inputs.outer_folds';
  const { rows, cols, values } = toDense(given.data);
  if (rows > 1 && cols > 1) throw invalidInput(`${field} must hold one number a patient; found ${rows} x ${cols}.`);
  const alignment = align(axisOf(X, 0, 'inputs.X'), axisOf(given, cols > 1 ? 1 : 0, field));
  requirePartners(alignment);
  return checked(
    alignment.inRight.map((at) => values[at]),
    X.shape[0],
    field,
  );
}

function checked(folds: number[], length: number, field: string): number[] {
  const count = new Set(folds).size;
  if (folds.length === length && count > 1 && folds.every((f) => Number.isInteger(f) && f >= 0 && f < count))
    return folds;
  throw invalidInput(
    `${field} must give each of its ${length} patients a fold 0, 1, …, with at least two folds and none empty; ` +
      `found ${folds.length} numbers, ${count} of them distinct.`,
  );
}

/** In the form that the inputs of the same names take. */
export function foldArtifacts(folds: OuterFold[], patients: readonly string[]): Record<string, LabelledArray> {
  const outer = new Int32Array(patients.length);
  for (const [f, { test }] of folds.entries()) for (const i of test) outer[i] = f;
  const longest = Math.max(...folds.map(({ inner }) => inner.length));
  return {
    outer_folds: labelledVector(outer, patients),
    inner_folds: labelled(tabulate(folds.length, longest, (f, at) => folds[f].inner[at] ?? Number.NaN)),
  };
}
