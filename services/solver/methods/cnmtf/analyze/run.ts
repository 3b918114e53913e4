import { fromRows, mapStored, tabulate, toDense, withPrecision } from '../../../../core/data/matrix.js';
import {
  type LabelledArray,
  type Labels,
  labelled,
  labelledVector,
  labelsOrPositions,
  type Table,
  tableOfRecords,
} from '../../../../core/data/value.js';
import type { Context } from '../../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../../contract/spec.js';
import { type Contrast, contrasts } from '../delta.js';
import { storedOutcome } from '../patients.js';
import { knownVariants, readVariantMap } from '../variant-map.js';
import { nullHistograms, qqFigure, vennDiagram } from './figures.js';
import { type Finding, LEAST_P, listFindings, twoSided } from './findings.js';
import { manhattanPair } from './manhattan.js';
import { type Regressions, readConfounders, regress, regressAll } from './regressions.js';
import type { cnmtfAnalyzeSpec } from './spec.js';

type Spec = typeof cnmtfAnalyzeSpec;

export const tasks = [regress];

export async function run(
  { model, tmap, d_conf }: InputsOf<Spec>,
  params: ParamsOf<Spec>,
  context: Context,
): Promise<Result> {
  const X = model.artifacts.genotypes as LabelledArray;
  const [genotypes, variants] = [withPrecision(toDense(X.data), 'float64'), labelsOrPositions(X, 0)];
  const study = {
    variants,
    genotypes,
    loci: readVariantMap(tmap, variants, context),
    known: knownVariants(params, variants, context),
  };
  const patients = { name: 'the patients of inputs.model', length: X.shape[1], labels: X.labels[1] };
  const confounders = d_conf ? readConfounders(d_conf, patients, context) : [];
  const pairs = contrasts(model, params.alpha_cnmtf, params.delta_sign, context.scope('delta', 0, 0.1));
  const outcome = storedOutcome(model.artifacts.patients as Table);
  const isBinary = !outcome.includes(2);
  if (!isBinary)
    context.warn('no_regressions', 'The outcome has more than two levels, so no logistic regression is fitted.');
  const regressions = isBinary
    ? await regressAll(genotypes, outcome, confounders, context.scope('regressions', 0.1, 1))
    : null;

  const findings = listFindings(study, pairs[0], regressions);
  const count = (flag: keyof Finding): number => findings.filter((finding) => finding[flag]).length;
  return {
    artifacts: {
      variants: tableOfRecords(Object.keys(findings[0]) as (keyof Finding)[], findings),
      ...describeContrasts(pairs, variants, X.labels[0]),
      ...(regressions && describeRegressions(regressions, X.labels[0])),
      ...(tmap && { tmap }),
    },
    metrics: {
      cutoffs: pairs[0].cutoffs,
      n_prioritised: count('prioritised'),
      n_significant: regressions && count('significant'),
      n_false_positives: regressions && count('potential_false_positive'),
    },
    figures: {
      manhattan: manhattanPair(findings, pairs[0]),
      venn: vennDiagram(findings),
      null: nullHistograms(pairs),
      ...(regressions && { qq: qqFigure(regressions) }),
    },
  };
}

function describeContrasts(pairs: Contrast[], variants: readonly string[], labels: Labels): Result['artifacts'] {
  const names = pairs.map(({ name }) => name);
  const byPair = (entry: (pair: Contrast, s: number) => number): LabelledArray =>
    labelled(
      tabulate(variants.length, pairs.length, (s, at) => entry(pairs[at], s)),
      labels,
      names,
    );
  const hits = pairs.flatMap(({ name, delta, pTail, prioritised }) =>
    variants.flatMap((snp, s) =>
      prioritised[s] ? [{ pair: name, snp, delta: delta[s], p_tail: pTail[s], p: twoSided(pTail[s]) }] : [],
    ),
  );
  return {
    prioritised: tableOfRecords(['pair', 'snp', 'delta', 'p_tail', 'p'], hits),
    delta: byPair(({ delta }, s) => delta[s]),
    cutoffs: labelled(fromRows(pairs.map(({ cutoffs }) => cutoffs)), names, ['lower', 'upper']),
    p_tail: byPair(({ pTail }, s) => pTail[s]),
    p: byPair(({ pTail }, s) => twoSided(pTail[s])),
  };
}

function describeRegressions({ p, inflation }: Regressions, variants: Labels): Result['artifacts'] {
  const names = inflation.map((_, c) => `pcs_${c}`);
  return {
    lrm_p: labelled(
      mapStored(p, (value) => Math.max(value, LEAST_P)),
      variants,
      names,
    ),
    inflation: labelledVector(inflation, names),
  };
}
