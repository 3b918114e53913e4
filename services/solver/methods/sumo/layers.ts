/** The data types of a cohort, named and rid of their emptiest features and samples. */
import { type Dense, toDense, withPrecision } from '../../../core/data/matrix.js';
import { selectColumns, selectRows } from '../../../core/data/rearrange.js';
import { type LabelledArray, labelsOrPositions } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { listSome, quote } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { Inputs } from '../../contract/inputs.js';
import type { Params } from '../../contract/params.js';
import { transposed } from '../../numerics/products.js';
import { across, type Lines, lineCount, lineTotals } from '../../numerics/statistics/lines.js';
import { axisOfLabels, positionsByLabel } from '../shared/align.js';
import { columnIds } from '../shared/columns.js';
import type { FILTER_PARAMS, LAYER_INPUTS } from './layer-spec.js';

export interface Layer {
  name: string;
  /** As messages name it. */
  field: string;
  /** Samples by features, NaN where missing. */
  X: Dense;
  samples: string[];
  features: string[];
}

type LayerInputs = Inputs<typeof LAYER_INPUTS>;

export function readLayers(inputs: LayerInputs, { df, ds }: Params<typeof FILTER_PARAMS>, context: Context): Layer[] {
  return inputs.layers.map((layer, l) => {
    const field = `inputs.layers[${l}] (${quote(layer.name)})`;
    const [features, samples] = [labelsOrPositions(layer, 0), sampleNames(layer, field, inputs)];
    positionsByLabel(axisOfLabels(samples, `the columns of ${field}`));
    const keep = (A: Dense, lines: Lines, names: readonly string[], parameter: 'df' | 'ds'): number[] => {
      const [what, share] = parameter === 'df' ? ['features', df] : ['samples', ds];
      const kept = fullEnough(A, lines, share);
      const reason = `more than params.${parameter} = ${share} of their values are missing`;
      if (kept.size === 0) throw invalidInput(`No ${what} of ${field} are left: ${reason}. Raise it.`);
      const dropped = names.filter((_, at) => !kept.has(at));
      if (dropped.length > 0) context.warn(`dropped_${what}`, `${field} loses ${listSome(dropped)}: ${reason}.`);
      return [...kept];
    };
    const all = withPrecision(toDense(layer.data), 'float64');
    const keptFeatures = keep(all, 'rows', features, 'df');
    const filtered = selectRows(all, keptFeatures);
    const keptSamples = keep(filtered, 'columns', samples, 'ds');
    return {
      name: layer.name,
      field,
      X: transposed(keptSamples.length < samples.length ? selectColumns(filtered, keptSamples) : filtered),
      samples: keptSamples.map((i) => samples[i]),
      features: keptFeatures.map((f) => features[f]),
    };
  });
}

function fullEnough(A: Dense, lines: Lines, missingShare: number): Set<number> {
  const length = lineCount(A, across(lines));
  const seen = lineTotals(A, lines, () => 1);
  return new Set([...seen.keys()].filter((line) => (length - seen[line]) / length <= missingShare));
}

function sampleNames(layer: LabelledArray, field: string, { layers, names }: LayerInputs): readonly string[] {
  if (layer.labels[1]) return layer.labels[1];
  if (names) {
    const given = columnIds(names.columns[0], 'inputs.names');
    if (given.length === layer.shape[1]) return given;
    throw invalidInput(`inputs.names has ${given.length} names, but ${field} has ${layer.shape[1]} samples (columns).`);
  }
  if (layers.every((other) => !other.labels[1] && other.shape[1] === layer.shape[1]))
    return labelsOrPositions(layer, 1);
  throw invalidInput(
    `The columns of ${field} have no sample names, so they cannot be matched with those of the other layers. ` +
      'Label them, or give inputs.names.',
  );
}
