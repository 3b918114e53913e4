import { type Precision, toDense, withPrecision, zeros } from '../../../core/data/matrix.js';
import { type LabelledArray, labelled, numberedLabels, type Table, table } from '../../../core/data/value.js';
import type { Context, Task } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { topFeatures } from '../../figures/index.js';
import { asOneBand, type Banded, streamed } from '../../numerics/banded.js';
import type { Observed } from '../../numerics/observed.js';
import { transposed } from '../../numerics/products.js';
import { checkSameLabels, observeInputs } from './data.js';
import { diagnose } from './diagnose.js';
import { nmfFigures } from './figures.js';
import { type Fit, fitNmf } from './fit.js';
import type { Factors } from './problem.js';
import { type FitSettings, resolveFit } from './settings.js';
import type { nmfSpec } from './spec.js';

type Inputs = InputsOf<typeof nmfSpec>;

const restart: Task<
  { whole: Observed; totals: Banded['totals']; settings: FitSettings; start?: Factors },
  number,
  Fit
> = {
  name: 'restart',
  run({ whole, totals, settings, start }, number, context) {
    const [data, series] = [asOneBand(whole, totals), `restart_${number}`];
    if (number === 1) return fitNmf(data, settings, context, { start, series });
    return fitNmf(data, { ...settings, init: 'random' }, context, { series });
  },
};

export const tasks = [restart];

export async function run(inputs: Inputs, params: ParamsOf<typeof nmfSpec>, context: Context): Promise<Result> {
  const { X } = inputs;
  const settings = resolveFit(params, Number(params.n_components), X.shape);
  // Unless it is streamed, X is an ordinary matrix.
  const whole = params.stream ? null : observeInputs({ ...inputs, X: X as LabelledArray }, params, context.precision);
  const data = whole ? asOneBand(whole) : streamed(X.data, context.precision);
  const start = givenStart(inputs, context.precision);
  const restarts = Array.from({ length: params.n_init }, (_, i) => i + 1);
  const fits =
    params.n_init === 1 || !whole
      ? [fitNmf(data, settings, context, { start, series: 'loss' })]
      : await context.map(restart, { whole, totals: data.totals, settings, start }, restarts);
  const fit = fits.reduce((best, other) => (other.loss < best.loss ? other : best));
  diagnose(fit, data, settings, context);

  const components = numberedLabels('component', settings.n_components);
  const W = labelled(fit.W, X.labels[0], components);
  const H = labelled(transposed(fit.F), components, X.labels[1]);
  const artifacts = { W, H, top_features: topFeatures(H, params.n_top_features) };
  return {
    artifacts: { ...artifacts, ...(fits.length > 1 && { restarts: restartTable(fits, fit) }) },
    metrics: {
      reconstruction_err: fit.error,
      n_components: settings.n_components,
      n_iter: fit.iterations,
      converged: fit.reason === 'tol',
      stop_reason: fit.reason,
    },
    figures: nmfFigures(artifacts, fit.losses, params.image_shape),
  };
}

function givenStart({ X, W0, H0 }: Inputs, precision: Precision): Factors | undefined {
  if (!W0) return undefined;
  checkSameLabels('W0', W0.labels[0], X.labels[0]);
  checkSameLabels('H0', H0?.labels[1], X.labels[1]);
  const W = withPrecision(toDense(W0.data), precision);
  return { W, F: H0 ? transposed(withPrecision(toDense(H0.data), precision)) : zeros(X.shape[1], W.cols, precision) };
}

function restartTable(fits: Fit[], chosen: Fit): Table {
  return table({
    restart: fits.map((_, i) => i + 1),
    loss: fits.map(({ loss }) => loss),
    reconstruction_err: fits.map(({ error }) => error),
    n_iter: fits.map(({ iterations }) => iterations),
    chosen: fits.map((fit) => fit === chosen),
  });
}
