/** Draws a figure without a browser or canvas. It takes up to a second or so: call it off the serving event loop. */
import { createRequire } from 'node:module';
import type { Loader } from 'vega';
import type { Figure } from '../data/figure.js';

export type PictureFormat = 'svg' | 'png';

const PNG_ZOOM = 2;
const FONT_FILES = ['DejaVuSans.ttf', 'DejaVuSans-Bold.ttf'];

/** Labels may hold control characters or halves of surrogate pairs, which no escape makes legal in XML. */
const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

export async function renderFigure(figure: Figure, format: PictureFormat): Promise<Uint8Array> {
  const svg = await drawSvg(figure);
  return format === 'svg' ? new TextEncoder().encode(svg) : rasterize(svg);
}

async function drawSvg(figure: Figure): Promise<string> {
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  // Without a canvas Vega takes every letter to be 0.8 em wide, which cuts labels short and pads margins.
  (vega as unknown as { textMetrics: { width: typeof textWidth } }).textMetrics.width = textWidth;
  // Vega logs what fails and draws on without it.
  const failures: unknown[] = [];
  const logger = vega.logger(vega.Error, undefined, (_method, _level, details) => failures.push(...details));
  const refuse = async (): Promise<never> => {
    failures.push('Its data must be inline; nothing is loaded.');
    throw new Error('refused');
  };
  const loader: Loader = { load: refuse, sanitize: refuse, http: refuse, file: refuse };
  // Vega writes its row identifiers into the data that it is given.
  const { spec } = compile(structuredClone(figure));
  const view = new vega.View(vega.parse(spec), { renderer: 'none', loader, logger });
  try {
    const svg = await view.toSVG();
    if (failures.length > 0) throw new Error(`The figure cannot be drawn: ${failures.join(' ')}`);
    return svg.replace(NOT_XML, '\ufffd');
  } finally {
    view.finalize();
  }
}

/** Close to the widths of DejaVu Sans, which is wider than the fonts that a browser falls back on. */
function textWidth(item: { fontSize?: number; fontWeight?: unknown; limit?: number }, text: unknown): number {
  let ems = 0;
  for (const letter of String(text ?? '')) {
    if (/[ijlIft.,:;'|!() -]/.test(letter)) ems += 0.35;
    else if (/[mwMW%@\u2e80-\u{10ffff}]/u.test(letter)) ems += 0.98;
    else ems += /[A-Z]/.test(letter) ? 0.72 : 0.63;
  }
  const width = ems * (item.fontSize ?? 11) * (item.fontWeight === 'bold' ? 1.13 : 1);
  return item.limit ? Math.min(width, item.limit) : width;
}

async function rasterize(svg: string): Promise<Uint8Array> {
  const { Resvg } = await import('@resvg/resvg-js');
  const { resolve } = createRequire(import.meta.url);
  const fontFiles = FONT_FILES.map((file) => resolve(`dejavu-fonts-ttf/ttf/${file}`));
  const font = { loadSystemFonts: false, fontFiles, defaultFontFamily: 'DejaVu Sans' };
  return new Resvg(svg, { font, fitTo: { mode: 'zoom', value: PNG_ZOOM } }).render().asPng();
}
