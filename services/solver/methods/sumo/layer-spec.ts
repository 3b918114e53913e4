/** What `sumo-prepare` and `sumo-interpret` declare alike. */
import type { NumbersSummary } from '../../../core/data/summary.js';
import { invalidInput } from '../../../core/errors.js';
import type { InputSummaries } from '../../contract/inputs.js';
import { param } from '../../contract/params.js';

export const LAYER_INPUTS = {
  layers: {
    kind: 'matrix',
    list: true,
    missing: true,
    description: 'One matrix a data type, features by samples. NaN cells are missing, and a layer may lack samples.',
  },
  names: {
    kind: 'table',
    optional: true,
    description: 'The sample names of layers whose columns have no labels, such as the name vector of an .npz file.',
  },
} as const;

const missingShare = (description: string) =>
  param.number({ minimum: 0, exclusiveMaximum: 1, default: 0.1, description });

export const FILTER_PARAMS = {
  df: missingShare('A feature with a larger share of missing values is dropped.'),
  ds: missingShare('Then a sample with a larger share of missing values is dropped from that layer.'),
};

export function cellCount(layers: readonly NumbersSummary[]): number {
  return layers.reduce((cells, { shape }) => cells + shape[0] * shape[1], 0);
}

export function checkNames({ layers, names }: InputSummaries<typeof LAYER_INPUTS>): void {
  if (names && layers.every(({ labelled }) => labelled[1])) {
    throw invalidInput('inputs.names would be ignored, since every layer names its samples. Leave it out.');
  }
}
