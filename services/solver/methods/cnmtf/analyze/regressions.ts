/** The usual association test, for comparison: a logistic regression of the outcome on each variant. */
import { column, type Dense, row, tabulate, zeros } from '../../../../core/data/matrix.js';
import { selectColumns, selectRows, stackRows } from '../../../../core/data/rearrange.js';
import type { Table } from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import type { Context, Task } from '../../../contract/context.js';
import { chiSquareOfP, isConstant, median, positions, standardize } from '../../../numerics/statistics/index.js';
import { fitLogistic } from '../../../numerics/statistics/logistic.js';
import { truncatedSvd } from '../../../numerics/svd.js';
import { type Axis, align, reportAlignment } from '../../shared/align.js';
import { columnIds, columnLabels, columnNumbers } from '../../shared/columns.js';
import { standardizeLines } from '../genotypes.js';

export interface Regressions {
  /** Variants by the number of principal components. */
  p: Dense;
  inflation: number[];
}

export const COMPONENTS = { uncorrected: 0, corrected: 2, most: 3 };

const CHI_SQUARE_MEDIAN = 0.456;
const VARIANTS_A_TASK = 2000;

/** A column for each confounder, in the order of the patients; NaN where missing. */
export function readConfounders(given: Table, patients: Axis, context: Context): Float64Array[] {
  const field = 'inputs.d_conf';
  const [first] = given.columns;
  const [cells, ids] = [columnLabels(first), new Set(patients.labels)];
  const matches = new Set(cells.filter((cell) => cell !== null && ids.has(cell))).size;
  // Numeric ids must not become a covariate, nor a first covariate the ids.
  const hasIds =
    cells.some((cell) => Number.isNaN(Number(cell))) || matches > 0.9 * Math.min(cells.length, patients.length);
  const alignment = align(patients, {
    name: field,
    length: cells.length,
    labels: hasIds ? columnIds(first, field) : null,
  });
  reportAlignment(context, alignment, { left: 'left out of the regressions' });
  return given.columns.slice(Number(hasIds)).map((confounder) => {
    const values = columnNumbers(confounder, field, { missing: true });
    return Float64Array.from(alignment.partners, (at) => values[at] ?? Number.NaN);
  });
}

export const regress: Task<{ y: Float64Array; covariates: Dense[] }, Dense, Dense> = {
  name: 'regress',
  run({ y, covariates }, genotypes, context) {
    const p = zeros(genotypes.rows, covariates.length);
    for (const [c, { rows, cols, values }] of covariates.entries()) {
      const design = tabulate(rows, cols + 1, (j, a) => (a < cols ? values[j * cols + a] : 0));
      for (let s = 0; s < genotypes.rows; s++) {
        const counts = row(genotypes, s);
        for (let j = 0; j < rows; j++) design.values[j * design.cols + cols] = counts[j];
        p.values[s * p.cols + c] = isConstant(counts) ? 1 : fitLogistic(design, y).p;
        if (s % 64 === 0) context.progress((c + s / genotypes.rows) / covariates.length);
      }
    }
    return p;
  },
};

/** Patients who lack the outcome or a confounder are left out. */
export async function regressAll(
  all: Dense,
  outcome: readonly (number | null)[],
  confounders: Float64Array[],
  context: Context,
): Promise<Regressions> {
  const kept = positions(all.cols).filter(
    (j) => outcome[j] !== null && confounders.every((values) => !Number.isNaN(values[j])),
  );
  const y = Float64Array.from(kept, (j) => Number(outcome[j]));
  if (isConstant(y) || kept.length <= confounders.length + COMPONENTS.most + 2) {
    throw invalidInput(
      `The ${kept.length} patients with an outcome and all of inputs.d_conf are too few for the regressions, or all alike.`,
    );
  }
  if (kept.length < all.cols) {
    context.warn(
      'dropped_patients',
      `${all.cols - kept.length} patients lack the outcome or a confounder: left out of the regressions.`,
    );
  }
  const genotypes = kept.length < all.cols ? selectColumns(all, kept) : all;
  const svd = { random: context.random('components'), tolerance: 1e-6, iterations: 100, oversampling: 20 };
  const { V } = truncatedSvd(standardizeLines(genotypes, 'rows'), COMPONENTS.most, svd);
  const columns = [
    new Float64Array(kept.length).fill(1),
    ...confounders.map((values) => standardize(Float64Array.from(kept, (j) => values[j]))),
    ...Array.from({ length: V.cols }, (_, c) => column(V, c)),
  ];
  const covariates = Array.from({ length: V.cols + 1 }, (_, c) =>
    tabulate(kept.length, 1 + confounders.length + c, (j, a) => columns[a][j]),
  );
  const blocks = Array.from({ length: Math.ceil(genotypes.rows / VARIANTS_A_TASK) }, (_, b) =>
    selectRows(genotypes, positions(genotypes.rows).subarray(b * VARIANTS_A_TASK, (b + 1) * VARIANTS_A_TASK)),
  );
  const p = stackRows(await context.map(regress, { y, covariates }, blocks));
  const inflation = covariates.map(
    (_, c) => median(column(p, c).map((value) => chiSquareOfP(Math.max(value, 1e-300)))) / CHI_SQUARE_MEDIAN,
  );
  return { p, inflation };
}
