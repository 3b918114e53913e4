/** The graph of each view, computed or supplied, as the two matrices of its penalty. */
import { isSymmetric } from '../../../core/data/convert.js';
import { forEachStored, type Precision, type Sparse, withPrecision } from '../../../core/data/matrix.js';
import { fromTriplets } from '../../../core/data/rearrange.js';
import type { Graph } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import { lineTotals } from '../../numerics/statistics/lines.js';
import { positions } from '../../numerics/statistics/order.js';
import { type Axis, align, reportAlignment } from '../shared/align.js';

/** The penalty is weight/2 · tr(Wᵀ(D − A)W), with both matrices symmetric. */
export interface Smoothing {
  weight: number;
  A: Sparse;
  D: Sparse;
}

/** A supplied graph over the features of a view. Nodes 0, 1, … are a square matrix without labels. */
export function overFeatures(features: Axis, { nodes, adjacency }: Graph, field: string, context: Context): Sparse {
  const isBare = nodes.length === features.length && nodes.every((node, i) => node === String(i));
  if (isBare) return adjacency;
  const alignment = align({ name: `the nodes of inputs.${field}`, length: nodes.length, labels: nodes }, features);
  reportAlignment(context, alignment, { right: 'they have no edges' });
  const { partners } = alignment;
  return assemble(features.length, adjacency, (value, i, j, add) => {
    if (partners[i] >= 0 && partners[j] >= 0) add(partners[i], partners[j], value);
  });
}

/** Without any degree the penalty is a ridge: D = I. */
export function smoothing(weight: number, edges: Sparse, degree: Sparse | undefined, precision: Precision): Smoothing {
  // The row sums of a directed graph would let the penalty fall without bound.
  const A = symmetrized(edges);
  const given = degree ?? diagonal(lineTotals(A, 'rows'));
  let hasDegrees = false;
  forEachStored(given, (value, i, j) => {
    hasDegrees ||= i === j && value !== 0;
  });
  const D = hasDegrees ? symmetrized(given) : diagonal(new Float64Array(A.rows).fill(1));
  return { weight, A: withPrecision(A, precision), D: withPrecision(D, precision) };
}

export function withoutEdges(features: number): Sparse {
  return fromTriplets(features, features, { i: [], j: [], values: [] });
}

function diagonal(values: Float64Array): Sparse {
  const all = positions(values.length);
  return fromTriplets(values.length, values.length, { i: all, j: all, values });
}

function symmetrized(A: Sparse): Sparse {
  if (isSymmetric(A)) return A;
  return assemble(A.rows, A, (value, i, j, add) => {
    add(i, j, value / 2);
    add(j, i, value / 2);
  });
}

type AddEntry = (i: number, j: number, value: number) => void;

/** A square matrix of the entries that `visit` adds for each one of `from`. */
function assemble(
  size: number,
  from: Sparse,
  visit: (value: number, i: number, j: number, add: AddEntry) => void,
): Sparse {
  const entries: Record<'i' | 'j' | 'values', number[]> = { i: [], j: [], values: [] };
  const add: AddEntry = (i, j, value) => {
    entries.i.push(i);
    entries.j.push(j);
    entries.values.push(value);
  };
  forEachStored(from, (value, i, j) => visit(value, i, j, add));
  return fromTriplets(size, size, entries);
}
