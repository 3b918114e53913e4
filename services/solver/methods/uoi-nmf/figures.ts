import type { Figure } from '../../../core/data/figure.js';
import { column, type Dense, mapStored, toDense, withPrecision } from '../../../core/data/matrix.js';
import { selectRows, stackRows } from '../../../core/data/rearrange.js';
import { type LabelledArray, labelled, labelsOrPositions, type Table } from '../../../core/data/value.js';
import { componentImages, heatMap, lineChart, scatterPlot, topFeaturesChart } from '../../figures/index.js';
import { columnSums } from '../../numerics/elementwise.js';
import { multiply } from '../../numerics/products.js';
import type { Random } from '../../numerics/random.js';
import { positions } from '../../numerics/statistics/order.js';
import { truncatedSvd } from '../../numerics/svd.js';
import type { Consensus } from './consensus.js';
import type { UoiNmfSettings } from './settings.js';

type Shown = Record<'X' | 'W' | 'components', LabelledArray> & { top_features: Table };

export function uoiNmfFigures(
  shown: Shown,
  consensus: Consensus,
  { ranks, image_shape }: UoiNmfSettings,
  random: Random,
): Record<string, Figure> {
  const { W, components, top_features } = shown;
  const size = image_shape && ([image_shape[0], image_shape[1]] as const);
  return {
    components: size
      ? componentImages(components, size)
      : heatMap(components, { title: 'Components', rowTitle: 'component', columnTitle: 'feature' }),
    W: heatMap(W, { title: 'W', rowTitle: 'sample', columnTitle: 'component' }),
    top_features: topFeaturesChart(top_features),
    bases: basesFigure(consensus, random),
    ...(consensus.choice && { dissimilarity: dissimilarityFigure(ranks, consensus.choice) }),
    ...(size && { reconstructions: reconstructions(shown, size) }),
  };
}

function dissimilarityFigure(ranks: number[], { dissimilarity, rank }: NonNullable<Consensus['choice']>): Figure {
  const points = ranks.map((x, r) => ({ x, y: dissimilarity[r] })).sort((a, b) => a.x - b.x);
  const titles = { title: 'Dissimilarity between resamples', xTitle: 'Rank', yTitle: 'Γ' };
  return lineChart({ dissimilarity: points }, { ...titles, guides: [{ x: rank, label: 'chosen' }] });
}

function basesFigure({ samples, labels }: Consensus, random: Random): Figure {
  const sums = columnSums(samples);
  const centred = mapStored(samples, (x, _, j) => x - sums[j] / samples.rows);
  const { U, S } = truncatedSvd(centred, 2, { random, iterations: 3 });
  const [x, y] = [0, 1].map((t) => (t < S.length ? column(U, t).map((u) => u * S[t]) : new Float64Array(U.rows)));
  const group = labels.map((label) => (label < 0 ? label : label + 1));
  const titles = { title: 'Bases of all resamples', xTitle: 'Principal axis 1', yTitle: 'Principal axis 2' };
  return scatterPlot({ x, y, group }, { ...titles, groupTitle: 'component' });
}

function reconstructions({ X, W, components }: Shown, size: readonly [number, number]): Figure {
  const first = positions(Math.min(X.shape[0], 6));
  const top = ({ data }: LabelledArray): Dense => withPrecision(toDense(selectRows(data, first)), 'float64');
  const rebuilt = multiply(top(W), withPrecision(toDense(components.data), 'float64'));
  const names = labelsOrPositions(X, 0).slice(0, first.length);
  const pictures = labelled(stackRows([top(X), rebuilt]), [...names, ...names.map((name) => `${name}, rebuilt`)]);
  return componentImages(pictures, size, { title: 'Reconstructions', columns: first.length });
}
