/** The numbers of variant and patient clusters. */
import type { Figure } from '../../../../core/data/figure.js';
import type { Dense } from '../../../../core/data/matrix.js';
import { type Table, table, tableOfRecords } from '../../../../core/data/value.js';
import { invalidParameter } from '../../../../core/errors.js';
import { listSome } from '../../../../core/wording.js';
import type { Context } from '../../../contract/context.js';
import { lineChart, panels } from '../../../figures/index.js';
import { symmetricEigen } from '../../../numerics/decompositions.js';
import { gram, transposed } from '../../../numerics/products.js';
import { argmax, type Lines } from '../../../numerics/statistics/index.js';
import { standardizeLines } from '../genotypes.js';
import { patientLabels, rho, variantLabels } from './consensus.js';
import type { Fitter } from './fitter.js';
import { NO_PENALTIES } from './params.js';
import type { Ranks } from './starts.js';

export interface Choice {
  ranks: Ranks;
  evidence?: { curve: Table; figure: Figure };
}

const EXPLAINED_SHARE = 0.8;

export async function chooseRanks(fitter: Fitter, context: Context): Promise<Choice> {
  const { params, study } = fitter;
  const { levels } = study.patients;
  const [k1s, k2s] = [params.k1 ?? [], params.k2 ?? levels.length].map((k) =>
    [...new Set([k].flat())].sort((a, b) => a - b),
  );
  const uneven = k2s.find((k2) => k2 % levels.length > 0);
  if (uneven) {
    throw invalidParameter(
      `params.k2 must be a multiple of the ${levels.length} outcomes (${listSome(levels)}); found ${uneven}.`,
    );
  }
  if (params.define_k === 'user') return { ranks: { k1: k1s[0], k2: k2s[0] } };
  return params.define_k === 'PCA'
    ? byVariance(study.genotypes, k2s[0], context)
    : byStability(fitter, k1s, k2s, context);
}

async function byStability(fitter: Fitter, k1s: number[], k2s: number[], context: Context): Promise<Choice> {
  const grid = k1s.flatMap((k1) => k2s.map((k2) => ({ k1, k2 })));
  const records: (Ranks & { rho_variants: number; rho_patients: number })[] = [];
  for (const [at, ranks] of grid.entries()) {
    const scope = context.scope(`candidate ${at}`, at / grid.length, (at + 1) / grid.length);
    const fits = await fitter.trial(ranks, NO_PENALTIES, scope);
    const wait = (): void => scope.progress(1);
    records.push({
      ...ranks,
      rho_variants: rho(variantLabels(fits), wait),
      rho_patients: rho(patientLabels(fits), wait),
    });
  }
  const choose = (k: keyof Ranks, score: 'rho_variants' | 'rho_patients', what: string) => {
    const points = (k === 'k1' ? k1s : k2s).map((x) => ({
      x,
      y: Math.max(...records.filter((record) => record[k] === x).map((record) => record[score])),
    }));
    const { x } = points[argmax(points.map(({ y }) => y))];
    const titles = { title: `Dispersion of the ${what}`, xTitle: k, yTitle: 'ρ', width: 320 };
    return { k: x, figure: lineChart({ rho: points }, { ...titles, guides: [{ x, label: 'chosen' }] }) };
  };
  const [variants, patients] = [choose('k1', 'rho_variants', 'variants'), choose('k2', 'rho_patients', 'patients')];
  return {
    ranks: { k1: variants.k, k2: patients.k },
    evidence: {
      curve: tableOfRecords(['k1', 'k2', 'rho_variants', 'rho_patients'], records),
      figure: panels([variants.figure, patients.figure], { title: 'Choice of k' }),
    },
  };
}

function byVariance(genotypes: Dense, k2: number, context: Context): Choice {
  const [forK1, forK2] = (['columns', 'rows'] as const).map((lines) => {
    context.progress(0);
    return cumulativeShares(genotypes, lines);
  });
  const k1 = Math.max(2, 1 + forK1.findIndex((share) => share >= EXPLAINED_SHARE));
  const points = (shares: number[]) => shares.map((y, at) => ({ x: at + 1, y }));
  const figure = lineChart(
    { 'for k1': points(forK1), 'for k2': points(forK2) },
    {
      title: 'Choice of k',
      xTitle: 'Principal components',
      yTitle: 'Share of the variance',
      guides: [{ x: k1, label: 'k1' }],
    },
  );
  const curve = table({ components: forK1.map((_, at) => at + 1), share_k1: forK1, share_k2: forK2 });
  return { ranks: { k1, k2 }, evidence: { curve, figure } };
}

function cumulativeShares(genotypes: Dense, standardized: Lines): number[] {
  const Z = standardizeLines(genotypes, standardized);
  const variances = symmetricEigen(gram(Z.rows < Z.cols ? transposed(Z) : Z)).values.map((value) => Math.max(value, 0));
  const total = variances.reduce((a, b) => a + b) || 1;
  let sum = 0;
  return Array.from(variances, (variance) => {
    sum += variance;
    return sum / total;
  });
}
