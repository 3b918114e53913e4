import { type Collection, collection, type Value } from '../../data/value.js';
import { readGraph } from './edge-list.js';
import type { Grid } from './grid.js';
import { readMatrix } from './matrix.js';
import { detectMatrixLayout, headerNames } from './matrix-layout.js';
import { readTable } from './table.js';

/** A text table says nothing of its kind, so it is what the user asked for. */
export function readGrid(grid: Grid): Value {
  if (grid.reading.kind === 'table') return readTable(grid);
  if (grid.reading.kind === 'graph') return readGraph(grid);
  const { cells } = grid.sample[0];
  const isCohort = cells.indexOf('Days_survival') > 0 && cells.includes('Vital_Status');
  return isCohort ? readCohort(grid) : readMatrix(grid, detectMatrixLayout(grid));
}

/** NetNorM's cohorts: mutations by gene, then `Days_survival`, `Vital_Status` and further clinical columns. */
function readCohort(grid: Grid): Collection {
  const names = headerNames(grid, grid.sample[0]);
  const columns = names.map((_, j) => j);
  const survivalAt = names.indexOf('Days_survival');
  const X = readMatrix(grid, { hasHeader: true, names, labelColumn: 0, numberColumns: columns.slice(1, survivalAt) });
  const survival = readTable(grid, [0, ...columns.slice(survivalAt)]);
  // Patients may be numbered, and must then match the labels of X as text.
  survival.columns[0].values = X.labels[0] ?? [];
  return { ...collection({ X, survival }), main: 'X' };
}
