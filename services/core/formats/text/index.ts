import type { Value } from '../../data/value.js';
import { readGraph } from './edge-list.js';
import type { Grid } from './grid.js';
import { readMatrix } from './matrix.js';
import { detectMatrixLayout } from './matrix-layout.js';
import { readTable } from './table.js';

/** A text table says nothing of its kind, so it is what the user asked for. */
export function readGrid(grid: Grid): Value {
  if (grid.reading.kind === 'table') return readTable(grid);
  if (grid.reading.kind === 'graph') return readGraph(grid);
  return readMatrix(grid, detectMatrixLayout(grid));
}
