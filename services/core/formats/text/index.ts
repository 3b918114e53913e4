import { type Collection, collection, type Value } from '../../data/value.js';
import { readGraph } from './edge-list.js';
import type { Grid } from './grid.js';
import { readMatrix } from './matrix.js';
import { detectMatrixLayout, type MatrixLayout } from './matrix-layout.js';
import { readTable } from './table.js';

/** A text table says nothing of its kind, so it is what the user asked for. */
export function readGrid(grid: Grid): Value {
  if (grid.reading.kind === 'table') return readTable(grid);
  if (grid.reading.kind === 'graph') return readGraph(grid);
  const layout = detectMatrixLayout(grid);
  const survivalAt = layout.names.indexOf('Days_survival');
  const isCohort = layout.numberColumns.indexOf(survivalAt) > 0 && layout.names[survivalAt + 1] === 'Vital_Status';
  return isCohort ? readCohort(grid, layout, survivalAt) : readMatrix(grid, layout);
}

/** NetNorM's cohorts: mutations by gene, then `Days_survival`, `Vital_Status` and further clinical columns. */
function readCohort(grid: Grid, layout: MatrixLayout, survivalAt: number): Collection {
  const { labelColumn, numberColumns } = layout;
  const X = readMatrix(grid, { ...layout, numberColumns: numberColumns.filter((j) => j < survivalAt) });
  const clinical = numberColumns.filter((j) => j >= survivalAt);
  const survival = readTable(grid, labelColumn === undefined ? clinical : [labelColumn, ...clinical]);
  return { ...collection({ X, survival }), main: 'X' };
}
