/** What is known of each patient. */
import { type Table, table } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { listSome, quote } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import { normalizedMutualInformation } from '../../numerics/clustering/agreement.js';
import { type Axis, align, reportAlignment } from '../shared/align.js';
import { columnLabels, findColumn, sampleColumn } from '../shared/columns.js';
import type { ScoreParams } from './score/params.js';

export interface Patients {
  /** The outcomes in ascending order. */
  levels: string[];
  /** Positions in `levels`; null where unknown. */
  outcome: (number | null)[];
  ancestry: (string | null)[];
}

const FIELD = 'inputs.patients';

export function readPatients(given: Table, columnsOfX: Axis, params: ScoreParams, context: Context): Patients {
  const popName = params.pop_column ?? given.columns.find(({ name }) => name === 'pop')?.name;
  const idColumn = given.columns[0].name === popName ? false : null;
  const { axis, column } = sampleColumn(given, FIELD, { column: params.out_column, idColumn });
  const alignment = align(columnsOfX, axis);
  reportAlignment(context, alignment, { left: 'they have no outcome' });
  const inOrder = (cells: (string | null)[]) => Array.from(alignment.partners, (at) => cells[at] ?? null);
  const outcomes = inOrder(columnLabels(column));
  const levels = orderLevels([...new Set(outcomes.filter((outcome) => outcome !== null))], params);
  const ancestry = inOrder(popName === undefined ? [] : columnLabels(findColumn(given, popName, FIELD)));
  return {
    levels,
    outcome: outcomes.map((outcome) => (outcome === null ? null : levels.indexOf(outcome))),
    ancestry: ancestry.map((label) => (label === 'Unknown' ? null : label)),
  };
}

function orderLevels(found: string[], { outcome_levels, out_column }: ScoreParams): string[] {
  const where = `Column ${quote(out_column)} of ${FIELD}`;
  if (found.length < 2) throw invalidInput(`${where} needs at least two outcomes; found ${listSome(found) || 'none'}.`);
  if (!outcome_levels) {
    const { compare } = new Intl.Collator('en', { numeric: true });
    const isControl = (level: string): number => Number(/^controls?$/i.test(level));
    return found.sort((a, b) => isControl(b) - isControl(a) || Number(a) - Number(b) || compare(a, b));
  }
  const listed = outcome_levels.map(String);
  if (listed.length === found.length && found.every((level) => listed.includes(level))) return listed;
  throw invalidInput(
    `${where} holds ${listSome(found)}, but params.outcome_levels lists ${listSome(listed)}. Make them agree.`,
  );
}

/** The NMI of clusters with a trait, over the patients in whom it is known; null if there are none. */
export function nmiWith(trait: readonly unknown[], clusters: Int32Array): number | null {
  const isKnown = (_: unknown, j: number): boolean => trait[j] !== null;
  const known = trait.filter(isKnown);
  return known.length > 0 ? normalizedMutualInformation(known, clusters.filter(isKnown)) : null;
}

export function patientTable(
  { levels, outcome, ancestry }: Patients,
  ids: readonly string[],
  clusters: Int32Array,
): Table {
  const out = outcome.map((level) => (level === null ? null : levels[level]));
  return table({ patient: ids, out, level: outcome, pop: ancestry, cluster: clusters });
}

/** `Patients.outcome`, from a `patientTable`. */
export function storedOutcome(patients: Table): Patients['outcome'] {
  return findColumn(patients, 'level', 'inputs.model').values as Patients['outcome'];
}
