/** Reading survival times, vital status and clinical columns, and matching them to the mutations. */
import { type Dense, tabulate } from '../../../../core/data/matrix.js';
import { selectRows } from '../../../../core/data/rearrange.js';
import {
  type Column,
  type LabelledArray,
  labelled,
  labelsOrPositions,
  rowCount,
  selectLabels,
  type Table,
  type Value,
} from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import { listSome, quote } from '../../../../core/wording.js';
import type { Context } from '../../../contract/context.js';
import { align, axisOf, reportAlignment } from '../../shared/align.js';
import { columnIds, columnLabels, columnNumbers } from '../../shared/columns.js';
import type { Outcomes } from './pairs.js';

export interface Records {
  /** The patients whose outcome is known, in the order of the given X. */
  X: LabelledArray;
  outcomes: Outcomes;
  /** Read only when asked for, so that other columns may hold anything. */
  clinical(): { Z: Dense; names: string[] };
}

const FIELD = 'inputs.survival';

export function readRecords(given: Value, table: Table | undefined, context: Context): Records {
  const part = (name?: string): Value | undefined =>
    given.kind === 'collection' ? given.parts.find((each) => each.name === name)?.value : undefined;
  const X = (given.kind === 'collection' ? part(given.main) : given) as LabelledArray;
  const survival = table ?? (part('survival') as Table);
  const time = findNamed(survival, /^(days_survival|days|time)$/i, 'Days_survival');
  const status = findNamed(survival, /^(vital_status|status|event)$/i, 'Vital_Status');
  const [first] = survival.columns;
  const ids = [time, status].includes(first) ? null : columnIds(first, FIELD);
  const alignment = align(axisOf(X, 0, 'inputs.X'), { name: FIELD, length: rowCount(survival), labels: ids });
  reportAlignment(context, alignment);

  const [days, deceased] = [columnNumbers(time, FIELD, { missing: true }), readStatus(status)];
  const isKnown = (i: number): boolean => !Number.isNaN(days[alignment.partners[i]] + deceased[alignment.partners[i]]);
  const kept = alignment.inLeft.filter(isKnown);
  const rows = kept.map((i) => alignment.partners[i]);
  const names = labelsOrPositions(X, 0);
  if (kept.length < alignment.inLeft.length) {
    const unknown = alignment.inLeft.filter((i) => !isKnown(i)).map((i) => names[i]);
    context.warn(
      'missing_survival',
      `${unknown.length} patients lack a time or a status: ${listSome(unknown)} left out.`,
    );
  }
  const others = survival.columns.filter((column, j) => ![time, status].includes(column) && (j > 0 || !ids));
  return {
    X: kept.length === names.length ? X : labelled(selectRows(X.data, kept), selectLabels(names, kept), X.labels[1]),
    outcomes: { days: Float64Array.from(rows, (i) => days[i]), deceased: Uint8Array.from(rows, (i) => deceased[i]) },
    clinical: () => readClinical(others, rows),
  };
}

function findNamed({ columns }: Table, pattern: RegExp, usual: string): Column {
  const found = columns.find(({ name }) => name === usual) ?? columns.find(({ name }) => pattern.test(name));
  if (found) return found;
  throw invalidInput(
    `${FIELD} needs a column "${usual}"; it has ${listSome(
      columns.map(({ name }) => name),
      10,
    )}.`,
  );
}

/** 1 for deceased, 0 for living, NaN for unknown. */
function readStatus(column: Column): number[] {
  return columnLabels(column).map((cell, i) => {
    if (cell === null) return Number.NaN;
    if (/^(deceased|dead|1|true|1:deceased)$/i.test(cell.trim())) return 1;
    if (/^(living|alive|0|false|0:living)$/i.test(cell.trim())) return 0;
    throw invalidInput(
      `${FIELD}, column ${quote(column.name)}, row ${i + 1} must be "deceased" or "living" (or 1 or 0); found ${quote(cell)}.`,
    );
  });
}

function readClinical(columns: Column[], rows: number[]): { Z: Dense; names: string[] } {
  if (columns.length === 0) throw invalidInput(`${FIELD} has no clinical column. Add some, or use data_type "mut".`);
  const used = new Set(rows);
  const numbers = columns.map(({ name, values }) =>
    columnNumbers({ name, values: values.map((cell, i) => (used.has(i) ? cell : 0)) }, FIELD),
  );
  return {
    Z: tabulate(rows.length, columns.length, (i, j) => numbers[j][rows[i]]),
    names: columns.map(({ name }) => name),
  };
}
