import { type Cell, type LabelledArray, labelsOrPositions, type Table } from '../../../../core/data/value.js';
import { suffixRepeats } from '../../../../core/formats/labels.js';
import type { Context } from '../../../contract/context.js';
import type { Model } from '../../../contract/inputs.js';
import type { InputsOf, ParamsOf, Result } from '../../../contract/spec.js';
import { findColumn } from '../../shared/columns.js';
import { DEFAULT_ALPHA } from '../declarations.js';
import { type Contrast, contrasts } from '../delta.js';
import { knownVariants, readVariantMap } from '../variant-map.js';
import { enrichment, geneColumns, groupPairs, linkedVariants, worstConsequences } from './joins.js';
import type { cnmtfAnnotateSpec } from './spec.js';

type Spec = typeof cnmtfAnnotateSpec;
type Field<Row> = [name: string, cell: (row: Row, at: number) => Cell];

export function run(inputs: InputsOf<Spec>, params: ParamsOf<Spec>, context: Context): Result {
  const { model, consequences, consequence_ranking, terms } = inputs;
  const { variants, delta, pTail, prioritised } = firstContrast(model, context.scope('delta', 0, 0.5));
  const loci = readVariantMap(inputs.tmap ?? (model.artifacts.tmap as Table | undefined), variants, context);
  const known = knownVariants(params, variants, context);
  const genesOf = (snp: string): string[] => loci.get(snp)?.genes ?? [];
  const byGene = (snps: readonly string[]) =>
    groupPairs(snps.flatMap((snp) => genesOf(snp).map((gene) => [gene, snp] as const)));
  const [found, mapped] = [byGene(variants.filter((_, s) => prioritised[s])), byGene([...loci.keys()])];
  const genes = [...found.keys()];
  const hits = [...variants.keys()].filter((s) => prioritised[s]).sort((a, b) => delta[b] - delta[a]);
  if (hits.length === 0)
    context.warn('no_variants', 'No variant was prioritised. A higher alpha_cnmtf in cnmtf-analyze admits more.');
  context.progress(0.5);

  const carried = geneColumns(inputs.genes, genes, context);
  const linked = linkedVariants(inputs.ld, params.ld_tao);
  const worst =
    consequences &&
    consequence_ranking &&
    worstConsequences(
      consequences,
      consequence_ranking,
      hits.map((s) => variants[s]),
      context,
    );
  const variantTable = tableOfFields(hits, [
    ['snp', (s) => variants[s]],
    ['dscore', (s) => delta[s]],
    ['known', (s) => known([variants[s]])],
    ['entrezgene', (s) => genesOf(variants[s]).join(', ')],
    ['pvalue', (s) => pTail[s]],
    ['trait', () => params.trait_project],
    ...carried.map(({ name, of }): Field<number> => [name, (s) => joinCells(genesOf(variants[s]).map(of))]),
    ['LD.snps', (s) => joinCells([...(linked.get(variants[s]) ?? [])])],
    ...(worst ? [['consequence', (_, at) => worst[at]] as Field<number>] : []),
  ]);
  const geneTable = tableOfFields(genes, [
    ['ID', (gene) => gene],
    ...carried.map(({ name, of }): Field<string> => [name, of]),
    ['known', (gene) => known([...(mapped.get(gene) ?? [])])],
    ['trait', () => params.trait_project],
    ['snvs', (gene) => [...(found.get(gene) ?? [])].join(', ')],
  ]);
  return {
    artifacts: {
      variants: variantTable,
      genes: geneTable,
      ...(terms && { enrichment: enrichment(terms, genes, [...mapped.keys()], context) }),
    },
    metrics: { n_variants: hits.length, n_genes: genes.length },
    figures: {},
  };
}

function firstContrast(
  model: Model,
  context: Context,
): Pick<Contrast, 'delta' | 'pTail' | 'prioritised'> & { variants: readonly string[] } {
  if (model.method === 'cnmtf-score') {
    const variants = labelsOrPositions(model.artifacts.omega as LabelledArray, 0);
    return { variants, ...contrasts(model, DEFAULT_ALPHA, 'outcome', context)[0] };
  }
  const cells = (name: string) => findColumn(model.artifacts.variants as Table, name, 'inputs.model').values;
  return {
    variants: cells('snp').map(String),
    delta: Float64Array.from(cells('delta'), Number),
    pTail: Float64Array.from(cells('p_tail'), Number),
    prioritised: cells('prioritised').map(Boolean),
  };
}

function joinCells(cells: Cell[]): Cell {
  const filled = cells.filter((cell) => cell !== null);
  return filled.length === 1 ? filled[0] : filled.join('; ');
}

/** Empty cells become "-". An uploaded column may bear the name of one of ours, so repeats are numbered. */
function tableOfFields<Row>(rows: Row[], fields: Field<Row>[]): Table {
  const names = suffixRepeats(fields.map(([name]) => name));
  const columns = fields.map(([, cell], c) => ({
    name: names[c],
    values: rows.map(cell).map((value) => (value === null || value === '' ? '-' : value)),
  }));
  return { kind: 'table', columns };
}
