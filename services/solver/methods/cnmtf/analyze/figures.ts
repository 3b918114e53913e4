import type { Figure } from '../../../../core/data/figure.js';
import { column } from '../../../../core/data/matrix.js';
import { CATEGORIES, histogram, lineChart, panels, themed } from '../../../figures/index.js';
import type { Contrast } from '../delta.js';
import { type Finding, LEAST_P } from './findings.js';
import { COMPONENTS, type Regressions } from './regressions.js';

const MOST_PAIRS = 6;

export function nullHistograms(contrasts: readonly Contrast[]): Figure {
  const charts = contrasts.slice(0, MOST_PAIRS).map(({ name, pool, cutoffs }) =>
    histogram(pool, {
      title: `Null distribution, clusters ${name}`,
      xTitle: 'Delta score',
      guides: cutoffs.map((x) => ({ x, label: String(x) })),
    }),
  );
  return charts.length === 1
    ? charts[0]
    : panels(charts, { subtitle: `${charts.length} of ${contrasts.length} pairs of clusters` });
}

export function qqFigure({ p, inflation }: Regressions): Figure {
  const quantiles = (c: number) =>
    Array.from(column(p, c).sort().reverse(), (value, at) => ({
      x: -Math.log10(1 - (at + 0.5) / p.rows),
      y: -Math.log10(Math.max(value, LEAST_P)),
    }));
  const [uncorrected, corrected] = [COMPONENTS.uncorrected, COMPONENTS.corrected].map(quantiles);
  const expected = [0, corrected[p.rows - 1].x].map((x) => ({ x, y: x }));
  const qq = lineChart(
    { uncorrected, corrected, expected },
    { title: 'Quantiles', xTitle: 'Expected −log₁₀ p', yTitle: 'Observed −log₁₀ p', width: 300 },
  );
  const curve = lineChart(
    { inflation: inflation.map((y, x) => ({ x, y })) },
    { title: 'Genomic inflation', xTitle: 'Principal components', yTitle: 'λ', width: 300, guides: [{ y: 1 }] },
  );
  return panels([qq, curve], { title: 'Logistic regressions' });
}

/** Pixels. Region r is inside circle c if bit c of r is set. */
const VENN = {
  radius: 90,
  circles: [
    [125, 120],
    [225, 120],
    [175, 205],
  ],
  titles: [
    [105, 16],
    [245, 16],
    [175, 312],
  ],
  regions: [
    [90, 100],
    [260, 100],
    [175, 92],
    [175, 250],
    [125, 182],
    [225, 182],
    [175, 150],
  ],
};

export function vennDiagram(findings: readonly Finding[]): Figure {
  const counts = VENN.regions.map(() => 0);
  for (const { significant, prioritised, known } of findings) {
    const region = Number(significant) + 2 * Number(prioritised) + 4 * Number(known === 'known1');
    if (region > 0) counts[region - 1]++;
  }
  const names = [findings[0].significant === null ? 'Regression (not run)' : 'Regression', 'cNMTF', 'Known'];
  const encoding = {
    x: { field: 'x', type: 'quantitative', scale: null },
    y: { field: 'y', type: 'quantitative', scale: null },
  } as const;
  const texts = (places: number[][], all: (string | number)[], fontSize: number) =>
    ({
      data: { values: places.map(([x, y], at) => ({ x, y, text: all[at] })) },
      mark: { type: 'text', fontSize },
      encoding: { ...encoding, text: { field: 'text' } },
    }) as const;
  const circles = {
    data: { values: VENN.circles.map(([x, y], c) => ({ x, y, colour: CATEGORIES[c] })) },
    mark: { type: 'circle', size: (2 * VENN.radius) ** 2, opacity: 0.3 },
    encoding: { ...encoding, color: { field: 'colour', type: 'nominal', scale: null } },
  } as const;
  const layer = [circles, texts(VENN.titles, names, 12), texts(VENN.regions, counts, 15)];
  return themed({ width: 350, height: 325, layer }, { title: 'Variants found by each approach' });
}
