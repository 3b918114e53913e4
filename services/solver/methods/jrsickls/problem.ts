/** From a request's inputs to the problem that a fit solves. */
import { row, type Sparse, toDense } from '../../../core/data/matrix.js';
import type { LabelledArray } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { Inputs } from '../../contract/inputs.js';
import type { Axis } from '../shared/align.js';
import { byView, viewAxis } from '../single-cell/views.js';
import type { Settings } from './checks.js';
import { normalized, sharedCells, warnOfEmptyCells } from './counts.js';
import type { Problem } from './fit.js';
import { overFeatures, type Smoothing, smoothing, withoutEdges } from './graphs.js';
import { featureGraph } from './neighbours.js';
import type { JrsicklsInputs } from './spec.js';

export function poseProblem(
  inputs: Inputs<JrsicklsInputs>,
  settings: Settings,
  context: Context,
): { problem: Problem; cells: Axis } {
  const { cells, raw } = sharedCells(inputs.views, context);
  warnOfEmptyCells(raw, cells, context);
  const judges = inputs.initsamp && cellPositions('initsamp', toDense(inputs.initsamp.data).values, cells);
  const orders = inputs.cell_order && cellOrders(inputs.cell_order, cells);
  const graphs = raw.map((X, v) =>
    graphOf(inputs, v, X, settings, context.scope(`graph_${v + 1}`, v / raw.length, (v + 1) / raw.length)),
  );
  const views = raw.map((X) => normalized(X, settings, context.precision));
  return { problem: { views, graphs, settings, judges, orders }, cells };
}

function graphOf(
  inputs: Inputs<JrsicklsInputs>,
  v: number,
  raw: Sparse,
  { lambda_w, graph, graph_k }: Settings,
  context: Context,
): Smoothing | null {
  if (lambda_w[v] === 0) return null;
  const supplied = (field: 'adjacency' | 'degree'): Sparse | undefined => {
    const given = byView(field, inputs.views, inputs[field])[v];
    return given && overFeatures(viewAxis(inputs.views[v], 0), given, field, context);
  };
  const computed = (): Sparse =>
    graph === 'knn' || graph === 'snn' ? featureGraph(raw, graph, graph_k, context) : withoutEdges(raw.rows);
  return smoothing(lambda_w[v], supplied('adjacency') ?? computed(), supplied('degree'), context.precision);
}

function cellOrders({ data }: LabelledArray, cells: Axis): Uint32Array[] {
  const rounds = toDense(data);
  return Array.from({ length: rounds.rows }, (_, round) => {
    const order = cellPositions('cell_order', row(rounds, round), cells);
    if (order.length === cells.length && new Set(order).size === cells.length) return order;
    throw invalidInput(`Row ${round + 1} of inputs.cell_order must list each of the ${cells.length} cells once.`);
  });
}

function cellPositions(field: string, numbers: ArrayLike<number>, { length }: Axis): Uint32Array {
  const wrong = Array.from(numbers).find((cell) => !Number.isInteger(cell) || cell < 0 || cell >= length);
  if (wrong === undefined) return Uint32Array.from(numbers);
  throw invalidInput(`inputs.${field} must hold positions of cells, from 0 to ${length - 1}; found ${wrong}.`);
}
