import { type Dense, type Sparse, toDense, withPrecision } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import {
  type LabelledArray,
  labelled,
  labelledVector,
  labelsOrPositions,
  numberedLabels,
  type Table,
  table,
} from '../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { quote } from '../../../core/wording.js';
import type { Context, Task } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { heatMap, lossCurve } from '../../figures/index.js';
import { columnSums } from '../../numerics/elementwise.js';
import { multiply, transposed } from '../../numerics/products.js';
import { argmax } from '../../numerics/statistics/order.js';
import { checkSameLabels } from '../nmf/data.js';
import { profilePanels } from './figures.js';
import { fitPlainMixture, type Mixture, type PlainFit, sparseCounts } from './mixture.js';
import { memberships, mixtureOf } from './predict.js';
import type { nmfemSpec } from './spec.js';
import { type Fit, fitWords, type Words } from './words.js';

type Inputs = InputsOf<typeof nmfemSpec>;
type Settings = ParamsOf<typeof nmfemSpec>;

interface Shared {
  counts: Sparse;
  settings: Settings;
  given: Partial<Mixture & Words>;
  /** An earlier run's plain mixture, which all fits then share. */
  plain?: PlainFit;
}

const restart: Task<Shared, number, Fit> = {
  name: 'restart',
  run({ counts, settings, ...starts }, number, context) {
    const given = number === 1 ? starts.given : {};
    const prefix = settings.n_init === 1 ? '' : `restart_${number}_`;
    const plain =
      starts.plain ?? fitPlainMixture(counts, settings, given, context.scope('plain', 0, 0.8), `${prefix}plain`);
    return fitWords(counts, plain, settings, given, context.scope('words', 0.8, 1), `${prefix}loss`);
  },
};

export const tasks = [restart];

export async function run(inputs: Inputs, settings: Settings, context: Context): Promise<Result> {
  const { X, model } = inputs;
  const { h, k, n_init } = settings;
  const shown = rowsToShow(X, settings);
  const counts = sparseCounts(X.data);
  const plain = model && { ...mixtureOf(model, 'em_', X), iterations: 0, converged: true };
  const shared = { counts, settings, given: givenStarts(inputs), plain };
  const numbers = Array.from({ length: n_init }, (_, i) => i + 1);
  const fits = n_init === 1 ? [await restart.run(shared, 1, context)] : await context.map(restart, shared, numbers);
  const fit = fits[argmax(fits.map(({ llh }) => llh))];
  if (!fit.converged) {
    context.warn(
      'not_converged',
      `The fit had not settled after ${settings.max_iter} iterations. Raise params.max_iter.`,
    );
  }

  const [categories, words, clusters] = [X.labels[1], numberedLabels('word', h), numberedLabels('cluster', k)];
  const { posterior, assignments } = memberships(counts, X.labels[0], fit.beforeLast);
  return {
    artifacts: {
      theta: labelled(fit.theta, categories, words),
      lambda: labelled(fit.lambda, words, clusters),
      p: labelledVector(fit.p, clusters),
      profiles: labelled(multiply(fit.theta, fit.lambda), categories, clusters),
      posterior,
      assignments,
      llh_history: labelledVector(fit.history),
      em_profiles: labelled(fit.plain.B, categories, clusters),
      em_p: labelledVector(fit.plain.p, clusters),
      ...(n_init > 1 && { restarts: restartTable(fits, fit) }),
    },
    metrics: {
      llh: fit.llh,
      em_iterations: fit.plain.iterations,
      first_fit_sweeps: fit.firstSweeps,
      iterations: fit.iterations,
      converged: fit.converged,
      free_parameters: h * (counts.cols - 1) + k * (h - 1) + k - 1,
    },
    figures: figuresOf(fit, X, shown, settings),
  };
}

function givenStarts(inputs: Inputs): Shared['given'] {
  const start = (field: 'profiles_init' | 'p_init' | 'theta_init' | 'lambda_init'): Dense | undefined => {
    const input = inputs[field];
    if (!input) return undefined;
    if (field === 'profiles_init' || field === 'theta_init')
      checkSameLabels(field, input.labels[0], inputs.X.labels[1]);
    const A = withPrecision(toDense(input.data), 'float64');
    const empty = columnSums(A).indexOf(0);
    if (empty < 0) return A;
    throw invalidInput(`Column ${empty + 1} of inputs.${field} is all zero. Give it a positive entry.`);
  };
  const p = start('p_init');
  const [B, theta, lambda] = [start('profiles_init'), start('theta_init'), start('lambda_init')];
  return { B, p: p && Float64Array.from(p.values), theta, lambda };
}

function rowsToShow(X: LabelledArray, { show_rows }: Settings): number[] {
  return show_rows.map((shown) => {
    const at = typeof shown === 'number' ? shown : labelsOrPositions(X, 0).indexOf(shown);
    if (at >= 0) return at;
    throw invalidParameter(`params.show_rows holds ${quote(shown)}, which labels no row of inputs.X.`);
  });
}

function restartTable(fits: Fit[], chosen: Fit): Table {
  return table({
    restart: fits.map((_, i) => i + 1),
    llh: fits.map(({ llh }) => llh),
    chosen: fits.map((fit) => fit === chosen),
  });
}

function figuresOf(fit: Fit, X: LabelledArray, shown: number[], settings: Settings): Result['figures'] {
  const categories = labelsOrPositions(X, 1);
  const [words, clusters] = [numberedLabels('word', settings.h), numberedLabels('cluster', settings.k)];
  const sized = clusters.map((name, c) => `${name} (${(100 * fit.p[c]).toFixed(1)}%)`);
  const draw = (title: string, profiles: Dense, columns: string[], color = settings.color) =>
    profilePanels(profiles, { categories, columns, title }, { ...settings, color });
  const names = shown.map((i) => X.labels[0]?.[i] ?? `row ${i}`);
  const curve = fit.history.map((llh, iteration) => ({ iteration, loss: -llh }));
  return {
    profiles: draw('Cluster profiles', multiply(fit.theta, fit.lambda), sized),
    words: draw('Words', fit.theta, words, settings.word_color),
    ...(shown.length > 0 && {
      observations: draw('Observations', transposed(toDense(selectRows(X.data, shown))), names),
    }),
    lambda: heatMap(labelled(fit.lambda, words, clusters), { title: 'The words of each cluster' }),
    loss: lossCurve({ loss: curve }, { yTitle: 'Minus the log-likelihood' }),
  };
}
