import type { Figure } from '../../../core/data/figure.js';
import type { LabelledArray, Table } from '../../../core/data/value.js';
import { componentImages, heatMap, lossCurve, topFeaturesChart } from '../../figures/index.js';
import type { Fit } from './fit.js';

export function nmfFigures(
  { W, H, top_features }: { W: LabelledArray; H: LabelledArray; top_features: Table },
  losses: Fit['losses'],
  imageShape: number[] | null,
): Record<string, Figure> {
  return {
    loss: lossCurve({ loss: losses }, { title: 'Loss' }),
    W: heatMap(W, { title: 'W', rowTitle: 'sample', columnTitle: 'component' }),
    H: heatMap(H, { title: 'H', rowTitle: 'component', columnTitle: 'feature' }),
    top_features: topFeaturesChart(top_features, { title: 'Top features' }),
    ...(imageShape && { components: componentImages(H, [imageShape[0], imageShape[1]], { title: 'Components' }) }),
  };
}
