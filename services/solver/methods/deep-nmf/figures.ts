import type { Figure } from '../../../core/data/figure.js';
import { type Dense, type Floats, row, toDense, withPrecision } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import { type LabelledArray, labelsOrPositions } from '../../../core/data/value.js';
import { heatMap, lineChart, panels } from '../../figures/index.js';
import { multiply } from '../../numerics/products.js';
import { extent } from '../../numerics/statistics/order.js';
import { type Picture, pictureGrid } from './pictures.js';
import type { EpochRecord } from './plateaus.js';
import type { DeepParams } from './spec.js';
import type { Trained } from './train.js';

const CURVES = {
  relative_error: 'Relative error',
  effective_rank: 'Effective rank',
  nuclear_rank: 'Nuclear rank',
  sv1: 'First singular value',
  sv2: 'Second singular value',
} as const;

export function trainingFigures(
  X: LabelledArray,
  factors: Record<string, LabelledArray>,
  { history, snapshots }: Trained,
  params: DeepParams,
): Record<string, Figure> {
  const { image_shape: shape, limit, index } = params;
  const maps = (['W', 'H'] as const).map((title) => heatMap(factors[title], { title, colours: 'viridis' }));
  const shown = history.filter(({ epoch }) => epoch <= (limit ?? epoch));
  const figures = { factors: panels(maps, { title: 'Factors' }), history: historyCurves({ run: shown }) };
  if (!shape) return figures;
  const signatures = factors[params.signatures_of];
  const names = labelsOrPositions(signatures, 0).slice(0, params.n_show);
  const rowsOf = (H: Dense, label: (k: number) => string): Picture[] =>
    names.map((_, k) => ({ label: label(k), values: row(H, k) }));
  const now = rowsOf(toDense(signatures.data), (k) => names[k]);
  const overTime = snapshots.flatMap(({ epoch, H }) => rowsOf(H, (k) => (k === 0 ? `epoch ${epoch}` : '')));
  return {
    ...figures,
    signatures: pictureGrid(now, shape, { title: 'Signatures', columns: 8, side: 112 }),
    ...(overTime.length > 0 && {
      signatures_over_time: pictureGrid(overTime, shape, {
        title: 'Signatures over time',
        columns: names.length,
        side: 72,
      }),
    }),
    reconstruction: reconstruction(X, factors, index, shape),
  };
}

export function historyCurves(runs: Record<string, readonly EpochRecord[]>): Figure {
  const charts = Object.entries(CURVES).map(([field, title]) => {
    const series = Object.entries(runs).map(([name, history]) => [
      name,
      history.map((record) => ({ x: record.epoch, y: record[field as keyof typeof CURVES] })),
    ]);
    return lineChart(Object.fromEntries(series), {
      title,
      xTitle: 'Epoch',
      logY: field === 'relative_error',
      width: 280,
      height: 180,
    });
  });
  return panels(charts, { title: 'Training', columns: 3 });
}

function reconstruction(
  X: LabelledArray,
  { W, H }: Record<string, LabelledArray>,
  index: number,
  shape: number[],
): Figure {
  const original = withPrecision(toDense(selectRows(X.data, [index])), 'float64').values;
  const rebuilt = multiply(selectRows(W.data, [index]), toDense(H.data)).values;
  const [height, width] = shape.slice(-2);
  const inColour = (values: Floats): Floats =>
    new Float64Array(3 * height * width).map((_, at) => values[at % values.length]);
  const difference = new Float64Array(height * width);
  for (const [at, value] of original.entries()) difference[at % difference.length] += Math.abs(value - rebuilt[at]);
  const pictures = [
    { label: 'Original', values: inColour(original) },
    { label: 'Reconstruction', values: inColour(rebuilt) },
    { label: 'Difference', values: hot(difference) },
  ];
  const title = `Sample ${X.labels[0]?.[index] ?? index}`;
  return pictureGrid(pictures, [3, height, width], { title, columns: 3, side: 180 });
}

/** From black at 0 through red and yellow to white at the largest value: the channels fill in turn. */
function hot(values: Float64Array): Float64Array {
  const most = extent(values)[1] || 1;
  return new Float64Array(3 * values.length).map(
    (_, at) => (3 * values[at % values.length]) / most - Math.floor(at / values.length),
  );
}
