/** Scores along the genome. */
import type { Figure } from '../../../../core/data/figure.js';
import { type Guide, guideLayers } from '../../../figures/guides.js';
import { ACCENT, labelByPosition, panels, rounded, themed } from '../../../figures/index.js';
import { formatCount, shorten } from '../../../figures/theme.js';
import { topK } from '../../../numerics/statistics/order.js';
import type { Contrast } from '../delta.js';
import { bonferroniLevel, type Finding } from './findings.js';

const COLOURS = { even: ACCENT, odd: '#9fc0e0', known2: '#2f9e44', known1: '#000000' };

/** Of more variants, this many are drawn evenly, beside the most extreme and the known ones. */
const MOST_POINTS = 3000;
const MOST_EXTREME = 1000;
const MOST_NAMED = 6;

export function manhattanPair(findings: readonly Finding[], { name, cutoffs }: Contrast): Figure {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const ordered = findings.toSorted(
    (a, b) =>
      Number(a.chr === null) - Number(b.chr === null) ||
      compare(a.chr ?? '', b.chr ?? '') ||
      a.position - b.position ||
      0,
  );
  const deltas = manhattan(
    ordered,
    ({ delta }) => delta,
    ({ prioritised }) => prioritised,
    {
      title: `cNMTF, clusters ${name}`,
      yTitle: 'Delta score',
      guides: cutoffs.map((y) => ({ y })),
    },
  );
  if (findings[0].p_corrected === null) return deltas;
  const regressions = manhattan(
    ordered,
    ({ p_corrected }) => -Math.log10(Number(p_corrected)),
    ({ significant }) => significant === true,
    {
      title: 'Corrected logistic regression',
      yTitle: '−log₁₀ p',
      guides: [{ y: -Math.log10(bonferroniLevel(findings.length)), label: 'Bonferroni' }],
    },
  );
  return panels([regressions, deltas], { title: 'Associations along the genome' });
}

function manhattan(
  ordered: readonly Finding[],
  height: (finding: Finding) => number,
  isHit: (finding: Finding) => boolean,
  { title, yTitle, guides }: { title: string; yTitle: string; guides: Guide[] },
): Figure {
  const chromosomes = [...new Set(ordered.map(({ chr }) => chr))];
  const extreme = topK(
    ordered.map((finding) => Math.abs(height(finding))),
    MOST_EXTREME,
  );
  const [kept, named] = [new Set(extreme), new Set(extreme.subarray(0, MOST_NAMED))];
  const every = Math.ceil(ordered.length / MOST_POINTS);
  const points = ordered.flatMap((finding, x) => {
    if (x % every > 0 && !kept.has(x) && !finding.known) return [];
    const colour = finding.known ?? (chromosomes.indexOf(finding.chr) % 2 ? 'odd' : 'even');
    return [
      {
        x,
        y: rounded(height(finding), 4),
        colour,
        ...(named.has(x) && isHit(finding) && { name: shorten(finding.snp) }),
      },
    ];
  });
  const values = points.sort((a, b) => Number(a.colour.startsWith('known')) - Number(b.colour.startsWith('known')));
  const position = {
    x: {
      field: 'x',
      type: 'quantitative',
      scale: { nice: false, zero: false, padding: 8 },
      axis: chromosomeAxis(ordered, chromosomes),
    },
    y: { field: 'y', type: 'quantitative', scale: { padding: 14, nice: false }, axis: { title: yTitle, tickCount: 6 } },
  } as const;
  const color = {
    field: 'colour',
    type: 'nominal',
    scale: { domain: Object.keys(COLOURS), range: Object.values(COLOURS) },
    legend: null,
  } as const;
  const layer = [
    { mark: { type: 'circle', size: values.length > 500 ? 12 : 30, opacity: 0.9 }, encoding: { ...position, color } },
    {
      data: { values: values.filter(({ name }) => name) },
      mark: { type: 'text', dy: -8, fontSize: 9 },
      encoding: { ...position, text: { field: 'name' } },
    },
    ...guideLayers(guides),
  ];
  const notes = [
    ...(ordered.some(({ known }) => known) ? ['Known variants are black, those of the second list green'] : []),
    ...(every > 1 ? [`${formatCount(values.length)} of ${formatCount(ordered.length)} variants`] : []),
  ];
  return themed({ width: 440, height: 260, data: { values }, layer } as Figure, { title }, notes);
}

/** A tick in the middle of each chromosome. */
function chromosomeAxis(ordered: readonly Finding[], chromosomes: (string | null)[]) {
  if (chromosomes[0] === null) return { title: 'Variant', grid: false };
  const middles = chromosomes.map(
    (chr) =>
      (ordered.findIndex((finding) => finding.chr === chr) + ordered.findLastIndex((finding) => finding.chr === chr)) /
      2,
  );
  const label = labelByPosition(chromosomes.map((chr) => chr ?? '?'));
  const labelExpr = label.replace(/datum\.value\]$/, `indexof(${JSON.stringify(middles)}, datum.value)]`);
  return { title: 'Chromosome', grid: false, values: middles, labelExpr, labelOverlap: 'greedy', labelFontSize: 9 };
}
