/** What is known of the variants beforehand: their genes and places, and which are known to be associated. */
import type { Table } from '../../../core/data/value.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import { align, axisOfLabels, reportAlignment } from '../shared/align.js';
import { columnIds, columnLabels, columnNumbers, findColumn } from '../shared/columns.js';

export interface Locus {
  genes: string[];
  chr: string | null;
  /** NaN if unknown. */
  position: number;
}

const FIELD = 'inputs.tmap';

/** By variant, for all variants of the table. */
export function readVariantMap(
  tmap: Table | undefined,
  variants: readonly string[],
  context: Context,
): Map<string, Locus> {
  const loci = new Map<string, Locus>();
  if (!tmap) return loci;
  const optional = (name: string) => tmap.columns.find((column) => column.name === name) ?? { name, values: [] };
  const [genes, chromosomes] = ['entrezgene', 'chr'].map((name) => columnLabels(optional(name)));
  const positions = columnNumbers(optional('position'), FIELD, { missing: true });
  for (const [at, variant] of columnIds(findColumn(tmap, 'refsnp_id', FIELD), FIELD).entries()) {
    const locus: Locus = loci.get(variant) ?? {
      genes: [],
      chr: chromosomes[at] ?? null,
      position: positions[at] ?? Number.NaN,
    };
    const gene = genes[at];
    if (gene && !locus.genes.includes(gene)) locus.genes.push(gene);
    loci.set(variant, locus);
  }
  const alignment = align(axisOfLabels(variants, 'the variants'), axisOfLabels([...loci.keys()], FIELD));
  reportAlignment(context, alignment, { left: 'they have no gene or place', right: null });
  return loci;
}

export type Known = 'known1' | 'known2' | null;

/** Tells whether any of some variants is in the first list, or else in the second. */
export function knownVariants(
  lists: Record<'snps_known' | 'snps_known2', string[] | null>,
  variants: readonly string[],
  context: Context,
): (some: readonly string[]) => Known {
  const studied = new Set(variants);
  const [first, second] = (['snps_known', 'snps_known2'] as const).map((name) => {
    const absent = (lists[name] ?? []).filter((variant) => !studied.has(variant));
    if (absent.length > 0)
      context.warn('unmatched_labels', `params.${name} lists variants that were not studied: ${listSome(absent)}.`);
    return new Set(lists[name]);
  });
  return (some) => {
    if (some.some((variant) => first.has(variant))) return 'known1';
    return some.some((variant) => second.has(variant)) ? 'known2' : null;
  };
}
