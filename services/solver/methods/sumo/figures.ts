import type { Figure } from '../../../core/data/figure.js';
import type { LabelledArray } from '../../../core/data/value.js';
import { heatMap } from '../../figures/index.js';

/** Samples by samples. The colours are clipped, or the diagonal would leave everything else pale. */
export function similarityMap(A: LabelledArray, title: string, valueTitle: string, order?: Uint32Array): Figure {
  const axes = { rowTitle: 'Sample', columnTitle: 'Sample', rowOrder: order, columnOrder: order };
  return heatMap(A, { title, valueTitle, clip: [0.01, 0.99], keepOrder: true, ...axes });
}
