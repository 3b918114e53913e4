/** The data of a study, in the forms that the runs use. */
import {
  type Dense,
  forEachStored,
  mapStored,
  type Sparse,
  toDense,
  withPrecision,
} from '../../../../core/data/matrix.js';
import { fromTriplets, mergeSparse } from '../../../../core/data/rearrange.js';
import { describeCell } from '../../../../core/data/summary.js';
import { type Graph, labelsOrPositions } from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import { sumOfSquares } from '../../../numerics/elementwise.js';
import { degrees, normalizedAdjacency } from '../../../numerics/graphs.js';
import { lineTotals, mapByLine } from '../../../numerics/statistics/lines.js';
import { type Axis, align, axisOf, axisOfLabels, positionsByLabel, reportAlignment } from '../../shared/align.js';
import { undirectedAdjacency } from '../../shared/graph.js';
import { type Patients, readPatients } from '../patients.js';
import type { ScoreInputs } from './inputs.js';
import type { ScoreParams } from './params.js';

/** The network's penalty is tr(Uᵀ(D − A)U). */
export interface Laplacian {
  A: Sparse;
  D: Float64Array;
}

/** What every run reads. */
export interface Problem {
  /** The genotypes with their zeros lifted, and ‖R‖². */
  R: Dense;
  squares: number;
  /** The genotypes less their row means, for the ancestry kernel Q = CᵀC/n. Null if gamma3 stays 0. */
  centred: Dense | null;
  laplacian: Laplacian | null;
  outcome: Patients['outcome'];
  levels: number;
}

export interface Study {
  genotypes: Dense;
  variants: readonly string[];
  patients: Patients;
  /** The network as given, in the order of the variants. */
  network: Sparse | null;
  problem: Problem;
}

/** A multiplicative update never leaves an exact zero. */
export function liftZeros(A: Dense): Dense {
  return mapStored(A, (x) => x || 2 ** -16);
}

export function readStudy({ X, patients: table, graph }: ScoreInputs, params: ScoreParams, context: Context): Study {
  const genotypes = withPrecision(toDense(X.data), 'float64');
  const at = genotypes.values.findIndex((count) => count > 2);
  if (at >= 0) {
    const where = describeCell([Math.floor(at / genotypes.cols), at % genotypes.cols], X.labels);
    throw invalidInput(`inputs.X must hold allele counts from 0 to 2; found ${genotypes.values[at]} at ${where}.`);
  }
  const rows = axisOf(X, 0, 'inputs.X');
  positionsByLabel(rows);
  const patients = readPatients(table, axisOf(X, 1, 'inputs.X'), params, context);
  const network = graph ? networkOfVariants(graph, rows, context) : null;
  const R = liftZeros(genotypes);
  const sums = lineTotals(genotypes, 'rows');
  const problem = {
    R,
    squares: sumOfSquares(R),
    centred: params.wparameters?.gamma3 ? mapByLine(genotypes, 'rows', (count, i) => count - sums[i] / R.cols) : null,
    laplacian: network && (params.norm_lu ? normalisedLaplacian(network) : { A: network, D: degrees(network) }),
    outcome: patients.outcome,
    levels: patients.levels.length,
  };
  return { genotypes, variants: labelsOrPositions(X, 0), patients, network, problem };
}

function networkOfVariants(graph: Graph, variants: Axis, context: Context): Sparse {
  const alignment = align(axisOfLabels(graph.nodes, 'inputs.graph'), variants);
  reportAlignment(context, alignment, { right: null });
  const { partners } = alignment;
  const edges = { i: [] as number[], j: [] as number[], values: [] as number[] };
  forEachStored(undirectedAdjacency(graph, context), (weight, a, b) => {
    if (partners[a] < 0 || partners[b] < 0 || weight === 0) return;
    edges.i.push(partners[a]);
    edges.j.push(partners[b]);
    edges.values.push(weight);
  });
  if (edges.values.length === 0)
    throw invalidInput('No edge of inputs.graph joins two variants of inputs.X. Leave it out.');
  return fromTriplets(variants.length, variants.length, edges);
}

/** An isolated variant becomes its own neighbour, which frees it of the penalty. */
function normalisedLaplacian(network: Sparse): Laplacian {
  const isolated = [...degrees(network).entries()].filter(([, degree]) => degree === 0).map(([i]) => i);
  const loops = fromTriplets(network.rows, network.rows, { i: isolated, j: isolated, values: isolated.map(() => 1) });
  return {
    A: mergeSparse(normalizedAdjacency(network), loops, (a, b) => a + b),
    D: new Float64Array(network.rows).fill(1),
  };
}
