import { column, type Dense, dense, row } from '../../../core/data/matrix.js';
import { invalidParameter } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { lossCurve } from '../../figures/index.js';
import { sum } from '../../numerics/elementwise.js';
import { mean } from '../../numerics/statistics/moments.js';
import { fitSemiNmf, liveModules, momentsOf, weightsOf } from './af-hals.js';
import { pictureOf, unfoldFrames } from './frames.js';
import { reportCell } from './report.js';
import { checkRank } from './settings.js';
import type { stnmfSpec } from './spec.js';
import { givenModules, nnsvdLrc, randomModules } from './start.js';

export function run(
  { X, modules0, W0 }: InputsOf<typeof stnmfSpec>,
  params: ParamsOf<typeof stnmfSpec>,
  context: Context,
): Result {
  const r = Number(params.r);
  const { V, screen } = unfoldFrames(X, context.precision);
  checkRank(r, V.rows, V.cols);
  const moments = momentsOf(V);
  const start = (): Dense => {
    const given = modules0 ?? W0;
    if (given) return givenModules(given, screen.kept);
    if (params.init === 'random') return randomModules(V.rows, r, context.random('start'));
    const correction = { ...params, num_iter: Number(params.lrc_num_iter), sparsity: Number(params.lrc_sparsity) };
    return nnsvdLrc(moments, r, correction, context.scope('start', 0, 0.05));
  };
  const fit = fitSemiNmf(moments, start, params, context.scope('fit', 0.05, 0.9), 'res');
  checkAlive(fit.W, params.sparsity, Math.sqrt(moments.energy / V.values.length), context);

  const H = weightsOf(V, fit, context);
  const pictures = Array.from({ length: r }, (_, k) => pictureOf(column(fit.W, k), screen));
  if (params.flipsign) flipSigns(pictures, H);
  const means = Array.from(screen.kept, (_, i) => sum(dense(1, V.cols, row(V, i))) / V.cols);
  const factorization = { pictures, H, sta: pictureOf(means, screen), res: fit.res };
  const result = reportCell(factorization, X.labels, params, context.scope('measure', 0.9, 1));
  if (fit.losses.length > 0)
    result.figures.loss = lossCurve({ res: fit.losses }, { title: 'Residual', yTitle: '‖V − WH‖' });
  return result;
}

function checkAlive(W: Dense, sparsity: number, contrast: number, context: Context): void {
  const dead = liveModules(W).filter((isLive) => !isLive).length;
  if (dead === W.cols) {
    throw invalidParameter(
      `params.sparsity ${sparsity} leaves every module empty. It has the units of X, whose root mean square is ` +
        `${contrast.toPrecision(3)}: try ${(1.7 * contrast).toPrecision(2)} or less.`,
    );
  }
  if (dead > 0) context.warn('dead_modules', `${dead} of ${W.cols} modules are empty. A lower sparsity keeps more.`);
}

/** Makes every mean weight positive, in place, so that the modules of an OFF cell are negative. */
function flipSigns(pictures: Dense[], H: Dense): void {
  for (const [k, picture] of pictures.entries()) {
    if (mean(row(H, k)) >= 0) continue;
    for (const values of [picture.values, row(H, k)]) values.set(values.map((value) => 0 - value));
  }
}
