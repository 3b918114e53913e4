import type { Figure } from '../../core/data/figure.js';
import { renderFigure } from '../../core/figures/render.js';

export const FIGURE_FORMATS = {
  svg: { mediaType: 'image/svg+xml', extension: 'svg' },
  png: { mediaType: 'image/png', extension: 'png' },
  'vega-lite': { mediaType: 'application/json', extension: 'vl.json' },
} as const;

export type FigureFormat = keyof typeof FIGURE_FORMATS;

export async function figureBytes(figure: Figure, format: FigureFormat): Promise<Uint8Array> {
  return format === 'vega-lite' ? Buffer.from(JSON.stringify(figure)) : renderFigure(figure, format);
}
