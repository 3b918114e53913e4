import type { Figure } from '../../../core/data/figure.js';
import { lineChart, type Point, panels } from '../../figures/index.js';
import type { Recommendation } from './recommend.js';
import type { SurveyRow } from './run.js';

export function surveyFigure(rows: readonly SurveyRow[], { k, rule, doubts }: Recommendation): Figure {
  const curve = (column: keyof SurveyRow): Point[] => rows.map((row) => ({ x: row.k, y: row[column] }));
  const heldOut = rows.map(({ k: x, heldout_error: y, heldout_se }) => ({
    x,
    y,
    low: y - heldout_se,
    high: y + heldout_se,
  }));
  const axes = { xTitle: 'Rank', width: 280, height: 220, guides: [{ x: k, label: `k = ${k}` }] };
  return panels(
    [
      lineChart(
        { 'held out': heldOut, fitted: curve('train_error') },
        { ...axes, title: 'Error', yTitle: 'Share of a constant model', logY: true },
      ),
      lineChart(
        { least: curve('stability'), mean: curve('mean_stability') },
        { ...axes, title: 'Stability of components', yTitle: 'Silhouette' },
      ),
      lineChart(
        { cophenetic: curve('cophenetic'), dispersion: curve('dispersion') },
        { ...axes, title: 'Consensus of samples' },
      ),
    ],
    {
      columns: 3,
      title: doubts.length > 0 ? `Undecided; best guess: rank ${k}` : `Recommended: rank ${k}`,
      subtitle: doubts[0] ?? rule,
    },
  );
}
