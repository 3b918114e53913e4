import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { fromRows, tabulate, toSparse, zeros } from '../../services/core/data/matrix.js';
import { labelled } from '../../services/core/data/value.js';
import { renderFigure } from '../../services/core/figures/render.js';
import * as figures from '../../services/solver/figures/index.js';

const { barChart, componentImages, heatMap, histogram, lineChart, lossCurve, panels, scatterPlot } = figures;
const { topFeatures, topFeaturesChart } = figures;

const svgOf = async (figure) => new TextDecoder().decode(await renderFigure(figure, 'svg'));
const list = (length, item) => Array.from({ length }, (_, i) => item(i));

/** Each block that shows labels, on a square matrix. */
function labelledBlocks(A, labels) {
  const array = labelled(A, labels, labels);
  const numbers = Array.from(A.values.subarray(0, A.cols));
  return {
    lines: lineChart(Object.fromEntries(labels.map((label) => [label, numbers.map((y, x) => ({ x, y }))]))),
    heatMap: heatMap(array, { title: labels[0], rowTitle: labels.at(-1) }),
    topFeatures: topFeaturesChart(topFeatures(array, 10)),
    images: componentImages(array, [1, A.cols]),
    scatter: scatterPlot({ x: numbers, y: numbers, group: labels }),
    bars: barChart(labels, numbers),
  };
}

describe('rendering', () => {
  const labels = ['<script>', '__proto__', 'constructor', 'if', '"]+a["', "a\\'.b", 'x\u0000\u2028y', '&\ud800'];
  const hostile = labelledBlocks(
    tabulate(8, 8, (i, j) => 1 + i + j),
    labels,
  );

  test.each(Object.keys(hostile))('any label stays text in %s', async (name) => {
    const svg = await svgOf(hostile[name]);
    expect(svg).not.toContain('<script');
    for (const text of ['&lt;script&gt;', '__proto__', 'constructor', 'if', '"]+a["', "a\\'.b", '&amp;\ufffd']) {
      expect(svg).toContain(`>${text}<`);
    }
  });

  test('panels become a PNG, and the figure is left unchanged', async () => {
    const figure = panels([hostile.bars, hostile.heatMap], { title: 'Both' });
    const before = structuredClone(figure);
    const png = await renderFigure(figure, 'png');
    expect(new TextDecoder().decode(png.subarray(1, 4))).toBe('PNG');
    expect(figure).toEqual(before);
  });

  test('data behind a URL is refused, not fetched', async () => {
    let requests = 0;
    const server = createServer((_, response) => response.end(`[${++requests}]`));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    const url = `http://127.0.0.1:${server.address().port}/data.json`;
    try {
      await expect(renderFigure({ data: { url }, mark: 'point' }, 'svg')).rejects.toThrow(/inline/);
      expect(requests).toBe(0);
    } finally {
      server.close();
    }
  });

  test('empty, constant and missing data draw without NaN', async () => {
    const blocks = [
      ...Object.values(labelledBlocks(zeros(1, 1), ['a'])),
      ...Object.values(labelledBlocks(fromRows([[Number.NaN]]), ['a'])),
      ...[lossCurve({}), lossCurve({ a: [] }), histogram([]), histogram([0.5, 0.5]), barChart([], [])],
    ];
    for (const block of blocks) {
      expect(JSON.parse(JSON.stringify(block))).toEqual(block);
      expect(await svgOf(block)).not.toMatch(/NaN|undefined|Infinity/);
    }
  });
});

describe('100,000 rows', () => {
  const N = 100_000;

  test('a curve keeps its ends and its one spike', () => {
    const losses = list(N, (i) => ({ iteration: i + 1, loss: i === 54_321 ? 7 : 1 / (i + 1) }));
    const { values } = lossCurve({ loss: losses }).data;
    expect(values.length).toBeLessThan(410);
    expect([values[0].x, values.at(-1).x, values.find(({ y }) => y === 7).x]).toEqual([1, N, 54_322]);
  });

  test('a factor keeps its contrast, dense or sparse', () => {
    const W = tabulate(N, 4, (i, j) => +(i % 4 === j));
    const figure = heatMap(labelled(W));
    expect(figure.data.values.map(({ value }) => value.indexOf(1))).toEqual(list(100, (i) => Math.floor(i / 25)));
    expect(figure.title.subtitle[0]).toContain('100,000 rows, grouped');
    expect(heatMap(labelled(toSparse(W)))).toEqual(figure);
    expect(heatMap(labelled(W), { keepOrder: true }).data.values[0].value).toEqual([0.25, 0.25, 0.25, 0.25]);
  });

  test('a scatter plot keeps an outlier and a group of one', () => {
    const x = list(N, (i) => (i === 777 ? 50 : Math.sin(i)));
    const { values } = scatterPlot({ x, y: list(N, Math.cos), group: list(N, (i) => +(i === 999)) }).data;
    expect(values.length).toBeLessThan(5000);
    expect(values.filter((point) => point.x === 50 || point.group === 1)).toHaveLength(2);
  });

  test('a histogram counts every number', () => {
    expect(histogram(list(N, Math.sin)).data.values.reduce((total, { y }) => total + y, 0)).toBe(N);
    expect(histogram([1, 3, 3, Number.NaN]).data.values.map(({ y }) => y)).toEqual([1, 0, 2]);
  });

  test('a large image is reduced', () => {
    const figure = componentImages(labelled(tabulate(4, N, (i, j) => i + j)), [250, 400]);
    expect(figure.data.values.flatMap(({ value }) => value).length).toBeLessThan(41_000);
  });
});

test('a heat map follows the given order', () => {
  const A = labelled(tabulate(3, 2, (i, j) => 10 * i + j));
  const { values } = heatMap(A, { rowOrder: [2, 0], columnOrder: [1, 0] }).data;
  expect(values.flatMap(({ value }) => value)).toEqual([21, 20, 1, 0]);
});

test('top features are ranked by weight, the earlier of equals first, without zeros', () => {
  const H = fromRows([
    [1, 3, 3, 2],
    [0, 0, 5, 0],
  ]);
  expect(topFeatures(labelled(H, ['p', 'q'], ['a', 'b', 'c', 'd']), 3).columns).toEqual([
    { name: 'component', values: ['p', 'p', 'p', 'q'] },
    { name: 'rank', values: [1, 2, 3, 1] },
    { name: 'feature', values: ['b', 'c', 'd', 'c'] },
    { name: 'weight', values: [3, 3, 2, 5] },
  ]);
});
