import { writeFileSync } from 'node:fs';
import { renderFigure } from '../../services/core/figures/render.js';
import { themed } from '../../services/solver/figures/theme.js';

export interface RacePoint {
  workload: string;
  solver: string;
  seconds: number;
  /** The loss, in percent above scikit-learn's last. */
  excess: number;
  /** Whether it is the finished fit, rather than a point on the way. */
  isEnd: boolean;
}

/** A panel for each workload: our loss against time, and where each solver ended. */
export async function plotRace(points: RacePoint[], file: string): Promise<void> {
  const colour = { field: 'solver', type: 'nominal', sort: null, title: null, legend: { orient: 'bottom' } } as const;
  const figure = themed(
    {
      data: { values: points },
      facet: { field: 'workload', type: 'nominal', sort: null },
      columns: 4,
      resolve: { scale: { x: 'independent' } },
      spec: {
        width: 180,
        height: 130,
        encoding: {
          x: { field: 'seconds', type: 'quantitative', scale: { type: 'log' }, axis: { grid: false, tickCount: 3 } },
          y: {
            field: 'excess',
            type: 'quantitative',
            title: 'loss, % above scikit-learn',
            scale: { domain: [-2, 4], clamp: true },
          },
          color: colour,
        },
        layer: [
          { mark: 'line', transform: [{ filter: "datum.solver === 'factord'" }] },
          { mark: { type: 'circle', size: 70, opacity: 1 }, transform: [{ filter: 'datum.isEnd' }] },
        ],
      },
    },
    { title: 'Loss against time, on one thread' },
    ['Dots are finished fits at default settings. Losses beyond the axis are drawn at its ends.'],
  );
  writeFileSync(file, await renderFigure(figure, 'png'));
}
