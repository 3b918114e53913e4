/** Look-ups in the uploaded tables. */
import { type Cell, type Table, tableOfRecords } from '../../../../core/data/value.js';
import { listSome } from '../../../../core/wording.js';
import type { Context } from '../../../contract/context.js';
import { benjaminiHochberg, hypergeometricUpperTail } from '../../../numerics/statistics/index.js';
import { align, axisOfLabels, positionsByLabel, reportAlignment } from '../../shared/align.js';
import { columnIds, columnLabels, columnNumbers, findColumn } from '../../shared/columns.js';

const ENRICHMENT_LEVEL = 0.05;

/** The distinct values of each key, in order of appearance. */
export function groupPairs(pairs: Iterable<readonly [string | null, string | null]>): Map<string, Set<string>> {
  const groups = new Map<string, Set<string>>();
  for (const [key, value] of pairs) {
    if (key !== null && value !== null) groups.set(key, (groups.get(key) ?? new Set<string>()).add(value));
  }
  return groups;
}

function groupByFirstColumn({ columns }: Table): Map<string, Set<string>> {
  const [keys, values] = columns.slice(0, 2).map(columnLabels);
  return groupPairs(keys.map((key, at) => [key, values[at]] as const));
}

export function linkedVariants(ld: Table | undefined, threshold: number): Map<string, Set<string>> {
  if (!ld?.columns[0]?.values.length) return new Map();
  const [first, second] = ['loc1', 'loc2'].map((name) => columnIds(findColumn(ld, name, 'inputs.ld'), 'inputs.ld'));
  const r2 = columnNumbers(findColumn(ld, 'r2', 'inputs.ld'), 'inputs.ld', { missing: true });
  const rows = [...r2.keys()].filter((at) => r2[at] > threshold && first[at] !== second[at]);
  return groupPairs(rows.flatMap((at) => [[first[at], second[at]] as const, [second[at], first[at]] as const]));
}

/** The most severe consequence of each variant. Those that the ranking lacks come last. */
export function worstConsequences(
  consequences: Table,
  ranking: Table,
  variants: string[],
  context: Context,
): (string | null)[] {
  const ranked = columnLabels(ranking.columns[0]);
  const rank = (consequence: string): number =>
    ranked.includes(consequence) ? ranked.indexOf(consequence) : ranked.length;
  const byVariant = groupByFirstColumn(consequences);
  const lists = variants.map((variant) => [...(byVariant.get(variant) ?? [])]);
  const unranked = [...new Set(lists.flat())].filter((consequence) => !ranked.includes(consequence));
  if (unranked.length > 0) {
    context.warn(
      'unmatched_labels',
      `inputs.consequence_ranking lacks ${listSome(unranked)}: they count as the least severe.`,
    );
  }
  return lists.map((list) => list.sort((a, b) => rank(a) - rank(b))[0] ?? null);
}

/** Each column of the gene table but its ids, as a look-up by gene. */
export function geneColumns(
  genes: Table | undefined,
  wanted: string[],
  context: Context,
): { name: string; of(gene: string): Cell }[] {
  if (!genes) return [];
  const [ids, ...columns] = genes.columns;
  const rows = positionsByLabel(axisOfLabels(columnIds(ids, 'inputs.genes'), 'inputs.genes'));
  const absent = wanted.filter((gene) => !rows.has(gene));
  if (absent.length > 0) context.warn('unmatched_labels', `inputs.genes has no row for ${listSome(absent)}.`);
  return columns.map(({ name, values }) => ({ name, of: (gene) => values[rows.get(gene) ?? -1] ?? null }));
}

/** Tests each term for holding more of the `found` genes than a random draw from the `universe` would. */
export function enrichment(terms: Table, found: string[], universe: string[], context: Context): Table {
  const byTerm = [...groupByFirstColumn(terms)];
  const listed = [...new Set(byTerm.flatMap(([, genes]) => [...genes]))];
  const alignment = align(
    axisOfLabels(listed, 'the second column of inputs.terms'),
    axisOfLabels(universe, 'the genes of inputs.tmap'),
  );
  reportAlignment(context, alignment, { right: null });
  const known = new Set(universe);
  const tests = byTerm
    .map(([term, genes]) => ({
      term,
      size: [...genes].filter((gene) => known.has(gene)).length,
      hits: found.filter((gene) => genes.has(gene)),
    }))
    .filter(({ size }) => size > 0);
  const p = tests.map(({ size, hits }) => hypergeometricUpperTail(hits.length, universe.length, size, found.length));
  const q = benjaminiHochberg(p);
  const records = tests.map(({ term, size, hits }, at) => ({
    term,
    hits: hits.length,
    size,
    p: p[at],
    q: q[at],
    genes: hits.join(', '),
  }));
  const enriched = records.filter((record) => record.p <= ENRICHMENT_LEVEL).sort((a, b) => a.p - b.p);
  return tableOfRecords(['term', 'hits', 'size', 'p', 'q', 'genes'], enriched);
}
