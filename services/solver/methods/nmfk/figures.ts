import type { Figure } from '../../../core/data/figure.js';
import type { LabelledArray } from '../../../core/data/value.js';
import { heatMap, lineChart, type Point, panels } from '../../figures/index.js';
import type { ScoreRow } from './search.js';
import { type Settings, scoresH, wantsConsensus } from './settings.js';

export interface Scored {
  scores: ScoreRow[];
  /** The chosen rank. */
  k: number | null;
  /** One a rank, if the settings ask for them. */
  consensus: LabelledArray[];
}

type Column = keyof ScoreRow;

/** The figures of one search. `of` names its subject in the titles. */
export function searchFigures({ scores, k, consensus }: Scored, settings: Settings, of = ''): Record<string, Figure> {
  const curve = (column: Column, spread?: Column): Point[] =>
    scores.map((row) => {
      const [y, width] = [row[column], spread && row[spread]];
      return { x: row.k, y, ...(y !== null && width != null && { low: y - width, high: y + width }) };
    });
  const chosen = k === null ? [] : [{ x: k, label: `k = ${k}` }];
  const axes = { xTitle: 'Rank', width: 340, guides: chosen };
  const full = !settings.simple_plot;
  const stability = lineChart(
    {
      'least of W': curve('sils_min'),
      ...(scoresH(settings) && { 'least of H': curve('h_sils_min') }),
      ...(full && { 'mean of W': curve('sils_mean', 'sils_std') }),
      ...(settings.calculate_pac && { PAC: curve('pac') }),
    },
    {
      ...axes,
      title: 'Stability',
      yTitle: 'Silhouette',
      guides: [...chosen, { y: settings.sill_thresh, label: 'threshold' }],
    },
  );
  const errors = { averaged: curve('err_reg'), ...(full && { 'single fits': curve('err_mean', 'err_std') }) };
  const fit = settings.calculate_error ? [lineChart(errors, { ...axes, title: 'Fit', yTitle: 'Relative error' })] : [];
  const figures: Record<string, Figure> = { ranks: panels([stability, ...fit], { title: `Ranks${of}` }) };
  if (!wantsConsensus(settings)) return figures;
  figures.cophenetic = lineChart(
    { cophenetic: curve('cophenetic_coeff') },
    { ...axes, title: `Cophenetic correlation${of}`, yTitle: 'Correlation' },
  );
  for (const [i, { k: rank }] of scores.entries()) {
    figures[`consensus_${rank}`] = heatMap(consensus[i], { title: `Consensus${of} at rank ${rank}`, keepOrder: true });
  }
  return figures;
}
