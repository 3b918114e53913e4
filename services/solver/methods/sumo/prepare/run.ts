import { type Dense, dense, row, tabulate } from '../../../../core/data/matrix.js';
import { labelled, labelledArray, table } from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import { listSome } from '../../../../core/wording.js';
import type { Context } from '../../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../../contract/spec.js';
import { sortByCodePoint } from '../conventions.js';
import { similarityMap } from '../figures.js';
import { type Layer, readLayers } from '../layers.js';
import { type Measure, similarity } from './similarity.js';
import { ofLayer, type sumoPrepareSpec } from './spec.js';
import { onOneScale } from './standardize.js';

type Spec = typeof sumoPrepareSpec;

export const tasks = [similarity];

export async function run(inputs: InputsOf<Spec>, params: ParamsOf<Spec>, context: Context): Promise<Result> {
  const items = readLayers(inputs, params, context).map((layer, l) => {
    const measure: Measure = {
      method: ofLayer(params.method, l),
      vars: ofLayer(params.vars, l),
      missing: ofLayer(params.missing, l),
    };
    return { layer: onOneScale(layer, measure, params, context), measure };
  });
  const layers = items.map(({ layer }) => layer);
  const similarities = await context.map(similarity, { k: params.k, alpha: params.alpha }, items);
  const isNamed = inputs.names || inputs.layers[0].labels[1];
  const union = comparableSamples(layers, similarities, context);
  const samples = isNamed ? sortByCodePoint(union) : union.sort((a, b) => Number(a) - Number(b));
  const n = samples.length;

  const names = layers.map(({ name }) => name);
  const network = labelledArray([layers.length, n, n], new Float64Array(layers.length * n * n), [
    names,
    samples,
    samples,
  ]);
  const metrics = { n_layers: layers.length, n_samples: n };
  const result: Result = { artifacts: { network, layers: layerTable(items) }, metrics, figures: {} };
  for (const [l, layer] of layers.entries()) {
    const at = placesIn(layer, samples, context);
    const [own, A] = [similarities[l], dense(n, n, network.data.values.subarray(l * n * n, (l + 1) * n * n))];
    A.values.set(
      tabulate(n, n, (i, j) => (at[i] < 0 || at[j] < 0 ? Number.NaN : own.values[at[i] * own.cols + at[j]])).values,
    );
    const { cols, values } = layer.X;
    const data = tabulate(n, cols, (i, f) => (at[i] < 0 ? Number.NaN : values[at[i] * cols + f]));
    result.artifacts[`f${l}`] = labelled(data, samples, layer.features);
    result.figures[`layer_${l}`] = similarityMap(labelled(A, samples, samples), `Layer ${layer.name}`, 'Similarity');
  }
  return result;
}

/** The samples that have a similarity in some layer. */
function comparableSamples(layers: Layer[], similarities: Dense[], context: Context): string[] {
  const comparable = layers.flatMap(({ samples, field }, l) => {
    const A = similarities[l];
    if (A.values.some((value, at) => at % (A.rows + 1) > 0 && !Number.isNaN(value))) {
      return samples.filter((_, i) => !row(A, i).every(Number.isNaN));
    }
    throw invalidInput(
      `No two samples of ${field} can be compared: they share too few features, or are constant. ` +
        'Lower params.missing, choose another method or leave the layer out.',
    );
  });
  const kept = new Set(comparable);
  const lost = [...new Set(layers.flatMap(({ samples }) => samples))].filter((sample) => !kept.has(sample));
  if (lost.length > 0) context.warn('dropped_samples', `No layer has a similarity for ${listSome(lost)}: left out.`);
  return [...kept];
}

/** The row that each of `samples` has in the layer, or −1. */
function placesIn(layer: Layer, samples: string[], context: Context): number[] {
  const places = new Map(layer.samples.map((sample, i) => [sample, i]));
  const absent = samples.filter((sample) => !places.has(sample));
  if (absent.length > 0) {
    const count = `${absent.length} of the ${samples.length} samples (${listSome(absent)})`;
    context.warn('unmatched_labels', `${layer.field} lacks ${count}: the other layers stand for them.`);
  }
  return samples.map((sample) => places.get(sample) ?? -1);
}

function layerTable(items: { layer: Layer; measure: Measure }[]) {
  return table({
    layer: items.map(({ layer }) => layer.name),
    method: items.map(({ measure }) => measure.method),
    features: items.map(({ layer }) => layer.X.cols),
    samples: items.map(({ layer }) => layer.X.rows),
  });
}
