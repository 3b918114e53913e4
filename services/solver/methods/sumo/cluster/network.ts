/** The layers of a sample network, checked, and split into their values and their gaps. */
import { matrixOfGraph } from '../../../../core/data/convert.js';
import {
  type Dense,
  dense,
  mapStored,
  row,
  type Sparse,
  toDense,
  toSparse,
  withPrecision,
} from '../../../../core/data/matrix.js';
import { describeCell } from '../../../../core/data/summary.js';
import type { Collection, LabelledArray, Labels, Value } from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import { numberedParts } from './spec.js';

export interface NetworkLayer {
  /** 0 where missing. */
  A: Dense;
  /** The samples with no entry at all. */
  absent: number[];
  /** The missing pairs among the other samples; null if there are none. */
  strays: Sparse | null;
  /** λ: one over the square of the samples present. */
  weight: number;
}

export interface Network {
  layers: NetworkLayer[];
  names: string[];
  size: number;
  samples: Labels;
}

const TOLERANCE = 1e-8;

/** `value` has passed the spec's check of its shape. */
export function readNetwork(value: Value): Network {
  const arrays = (value.kind === 'collection' ? numberedParts(value.parts).map((part) => part.value) : [value]).map(
    (part) => (part.kind === 'graph' ? matrixOfGraph(part) : (part as LabelledArray)),
  );
  const [{ shape, labels }] = arrays;
  const size = shape[shape.length - 1];
  const samples =
    (value.kind === 'collection' ? storedNames(value, size) : null) ?? labels.at(-2) ?? labels.at(-1) ?? null;
  const matrices = arrays.flatMap(({ data }) => {
    const { values } = withPrecision(toDense(data), 'float64');
    const area = size * size;
    return Array.from({ length: values.length / area }, (_, l) =>
      dense(size, size, values.subarray(l * area, (l + 1) * area)),
    );
  });
  const names = matrices.map((_, l) => (shape.length === 3 ? labels[0]?.[l] : undefined) ?? String(l));
  return {
    layers: matrices.map((A, l) => splitLayer(A, `Layer ${l} of inputs.network`, samples)),
    names,
    size,
    samples,
  };
}

function storedNames({ parts }: Collection, size: number): Labels {
  const part = parts.find(({ name }) => name === 'samples')?.value;
  const cells = part?.kind === 'table' ? part.columns[0].values : part?.kind === 'matrix' ? part.data.values : null;
  if (!cells || cells.length === size) return cells && Array.from(cells as ArrayLike<unknown>, String);
  throw invalidInput(`inputs.network names ${cells.length} samples, but its layers have ${size}. Prepare it again.`);
}

function splitLayer(given: Dense, field: string, samples: Labels): NetworkLayer {
  const n = given.rows;
  const A = mapStored(given, (value, i, j) => {
    const mirror = given.values[j * n + i];
    if (Number.isNaN(value) && Number.isNaN(mirror)) return 0;
    const isSymmetric = Math.abs(value - mirror) <= TOLERANCE;
    if (isSymmetric && value >= 0 && value <= 1 + TOLERANCE) return value;
    const [rule, beside] = isSymmetric
      ? ['hold similarities in [0, 1]', '']
      : ['be symmetric', ` and ${mirror} opposite`];
    throw invalidInput(
      `${field} must ${rule}; found ${value} at ${describeCell([i, j], [samples, samples])}${beside}. ` +
        'The method sumo-prepare makes such a network.',
    );
  });
  if (!A.values.some((value) => value > 0)) throw invalidInput(`${field} has no similarity above 0. Leave it out.`);
  const isAbsent = Array.from({ length: n }, (_, i) => row(given, i).every(Number.isNaN));
  const absent = [...isAbsent.keys()].filter((i) => isAbsent[i]);
  const strays = toSparse(given, (value, i, j) => Number.isNaN(value) && !isAbsent[i] && !isAbsent[j]);
  return { A, absent, strays: strays.values.length > 0 ? strays : null, weight: 1 / (n - absent.length) ** 2 };
}
