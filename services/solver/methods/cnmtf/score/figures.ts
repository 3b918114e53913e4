import type { Figure } from '../../../../core/data/figure.js';
import { column, type Dense } from '../../../../core/data/matrix.js';
import { ACCENT, FAINT, lineChart, panels, scatterPlot } from '../../../figures/index.js';
import { standardize } from '../../../numerics/statistics/moments.js';
import { alleleFrequencies, frequencyClass } from '../genotypes.js';
import type { Study } from './study.js';
import type { Curve } from './tune.js';

const [RED, ORANGE, YELLOW] = ['#c92a2a', '#f08c00', '#e6c619'];

export function clusterFigure(V: Dense, omega: Dense, { patients: { levels, outcome }, genotypes }: Study): Figure {
  const size = { width: 320, height: 300 };
  const group = outcome.map((level) => (level === null ? 'unknown' : levels[level]));
  const groupColours = levels.length === 2 ? { unknown: FAINT, [levels[0]]: ACCENT, [levels[1]]: RED } : undefined;
  const patients = scatterPlot(
    { x: column(V, 0), y: column(V, 1), group },
    { title: 'Patients', xTitle: 'V, column 1', yTitle: 'V, column 2', groupTitle: 'Outcome', groupColours, ...size },
  );
  const [x, y] = [0, 1].map((z) => standardize(column(omega, z), 1));
  const variants = scatterPlot(
    { x, y, group: Array.from(alleleFrequencies(genotypes), frequencyClass) },
    {
      title: 'Variants',
      xTitle: 'Standardized score in cluster 0',
      yTitle: 'Standardized score in cluster 1',
      groupTitle: 'Frequency',
      groupColours: { common: YELLOW, low: ORANGE, rare: RED },
      ...size,
    },
  );
  return panels([patients, variants], { title: 'Clusters' });
}

export function tuningFigure(curves: readonly Curve[]): Figure {
  const charts = curves.map(({ name, statistic, trials, line, target, gamma }) =>
    lineChart(
      { tried: trials.map(({ value, tracked }) => ({ x: value, y: tracked })), fitted: line },
      {
        title: name,
        xTitle: name,
        yTitle: statistic,
        width: 320,
        guides: [
          { y: target, label: 'target' },
          { x: gamma, label: 'chosen' },
        ],
      },
    ),
  );
  return panels(charts, { title: 'Tuning of the penalties' });
}
