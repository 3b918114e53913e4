/** What each component is made of. */
import type { Figure } from '../../core/data/figure.js';
import { toDense } from '../../core/data/matrix.js';
import { selectRows } from '../../core/data/rearrange.js';
import { type LabelledArray, labelsOrPositions, type Table, tableOfRecords } from '../../core/data/value.js';
import { topK } from '../numerics/statistics/order.js';
import { CATEGORIES, formatCount, labelByPosition, MUTED, rounded, shorten, type Titles, themed } from './theme.js';

const COLUMNS = ['component', 'rank', 'feature', 'weight'] as const;
const MOST_PANELS = 30;
const MOST_BARS = 15;
const PANEL_WIDTH = 180;

/** The `count` heaviest features of each row of `components`, ranked from 1. Only positive weights are listed. */
export function topFeatures(components: LabelledArray, count: number): Table {
  const features = components.labels[1];
  const records = labelsOrPositions(components, 0).flatMap((component, c) => {
    const weights = toDense(selectRows(components.data, [c])).values;
    return Array.from(topK(weights, count))
      .filter((j) => weights[j] > 0)
      .map((j, at) => ({ component, rank: at + 1, feature: features?.[j] ?? String(j), weight: weights[j] }));
  });
  return tableOfRecords(COLUMNS, records);
}

/** A panel of bars for each component of a table with the columns that `topFeatures` gives. */
export function topFeaturesChart(table: Table, options: Titles = {}): Figure {
  const [component, rank, feature, weight] = COLUMNS.map(
    (wanted) => table.columns.find(({ name }) => name === wanted)?.values ?? [],
  );
  const all = [...new Set(component)];
  const shown = all.slice(0, MOST_PANELS);
  const values = component
    .map((name, i) => ({
      panel: shown.indexOf(name),
      rank: Number(rank[i]),
      feature: shorten(String(feature[i])),
      weight: rounded(Number(weight[i]), 4),
    }))
    .filter((bar) => bar.panel >= 0 && bar.rank <= MOST_BARS);
  const header = {
    labelExpr: labelByPosition(shown.map(String)),
    labelFontWeight: 'bold',
    labelLimit: PANEL_WIDTH,
  } as const;
  return themed(
    {
      data: { values },
      facet: { field: 'panel', type: 'ordinal', header },
      columns: shown.length <= 4 ? 4 : ([5, 4, 3].find((n) => shown.length % n === 0) ?? (shown.length < 9 ? 4 : 5)),
      spacing: 18,
      resolve: { scale: { x: 'independent' } },
      spec: {
        width: PANEL_WIDTH,
        height: { step: 17 },
        encoding: { y: { field: 'rank', type: 'ordinal', axis: null, scale: { paddingInner: 0.12 } } },
        layer: [
          {
            mark: { type: 'bar', opacity: 0.3, cornerRadius: 2 },
            encoding: {
              x: { field: 'weight', type: 'quantitative', axis: null, scale: { nice: false } },
              color: { field: 'panel', type: 'nominal', legend: null, scale: { range: CATEGORIES.slice(0, 10) } },
            },
          },
          {
            mark: { type: 'text', x: 4, align: 'left', limit: PANEL_WIDTH - 56 },
            encoding: { text: { field: 'feature' } },
          },
          {
            mark: { type: 'text', x: PANEL_WIDTH - 4, align: 'right', color: MUTED, fontSize: 9 },
            encoding: { text: { field: 'weight', type: 'quantitative', format: '.3~g' } },
          },
        ],
      },
    },
    { title: 'Top features', ...options },
    shown.length < all.length ? [`The first ${shown.length} of ${formatCount(all.length)} components`] : [],
  );
}
