/** Nested cross-validation of one kind of features, over every α. */
import type { Context } from '../../../contract/context.js';
import { ranks } from '../../../numerics/statistics/order.js';
import type { Profiles } from '../profiles.js';
import type { OuterFold } from './folds.js';
import { type FoldModel, type Search, searchFold } from './search.js';

export interface GridPoint {
  c: number;
  k: number | null;
  alpha: number | null;
  score: number | null;
}

export interface Model {
  name: 'mut' | 'clin' | 'both';
  features: readonly string[];
  /** One for each outer fold. The combination `both` has only predictions. */
  folds: { predictions: Float64Array; fit?: { w: Float64Array; best: GridPoint; grid: GridPoint[] } }[];
}

export interface Candidates extends Omit<Search, 'profiles' | 'ks' | 'name'> {
  name: 'mut' | 'clin';
  features: readonly string[];
  /** `[null]` where the parameter does not apply. */
  ks: (number | null)[];
  alphas: (number | null)[];
  profilesAt(alpha: number | null, context: Context): Profiles;
}

/** Only one representation is held at a time, so each α refits its own best point, and the best α is kept. */
export async function crossValidate(candidates: Candidates, folds: OuterFold[], context: Context): Promise<Model> {
  const { name, features, alphas, profilesAt, ...settings } = candidates;
  const done = context.restore<FoldModel[][]>('searches') ?? [];
  for (let a = done.length; a < alphas.length; a++) {
    const scope = context.scope(`alpha ${a}`, a / alphas.length, (a + 1) / alphas.length);
    const search: Search = {
      ...settings,
      name: alphas[a] === null ? name : `${name}_alpha_${alphas[a]}`,
      ks: settings.ks.map(Number),
      profiles: profilesAt(alphas[a], scope.scope('representation', 0, 0.1)),
    };
    done.push(
      await scope.scope('folds', 0.1, 1).map(
        searchFold,
        search,
        folds.map((fold, number) => ({ ...fold, number })),
      ),
    );
    context.checkpoint('searches', () => done);
  }
  const model = {
    name,
    features,
    folds: folds.map((_, f) =>
      bestOf(
        done.map((byFold) => byFold[f]),
        candidates,
      ),
    ),
  };
  reportDoubts(model, done.flat(), context);
  return model;
}

/** The first best point in the order C, α, k. */
function bestOf(byAlpha: FoldModel[], { cs, ks, alphas }: Candidates): Model['folds'][number] {
  const points = cs.flatMap((c, i) =>
    alphas.flatMap((alpha, a) =>
      ks.map((k, t) => ({ c, k, alpha, score: byAlpha[a].grid?.[i * ks.length + t] ?? null })),
    ),
  );
  const best = points.reduce((first, other) => (Number(other.score) > Number(first.score) ? other : first));
  const { w, predictions } = byAlpha[alphas.indexOf(best.alpha)];
  return { predictions, fit: { w, best, grid: points } };
}

function reportDoubts({ name, folds }: Model, searches: FoldModel[], context: Context): void {
  const empty = folds.filter(({ fit }) => fit?.w.every((weight) => weight === 0)).length;
  if (empty > 0) {
    context.warn(
      'empty_model',
      `In ${empty} of the ${folds.length} outer folds the chosen "${name}" model has no feature, and predicts the same ` +
        'for all. The loss is a sum over pairs, so a small cohort needs larger values in params.c.',
    );
  }
  if (searches.some(({ grid }) => !grid)) {
    context.warn(
      'no_pairs',
      `In some outer fold no inner fold has a comparable pair, so "${name}" took the grid's first point.`,
    );
  }
  const unconverged = searches.reduce((total, search) => total + search.unconverged, 0);
  if (unconverged > 0) {
    context.warn(
      'not_converged',
      `${unconverged} fits of "${name}" stopped short of the optimum. Lower params.c, or rescale the features.`,
    );
  }
}

/** As in the original: test patients get the sum of their two ranks, and training patients that of their two scores. */
export function combineModels(mut: Model, clin: Model, folds: OuterFold[]): Model {
  const combined = folds.map(({ test }, f) => {
    const sources = [mut, clin].map((model) => model.folds[f].predictions);
    const predictions = sources[0].map((score, i) => score + sources[1][i]);
    const [first, second] = sources.map((scores) => ranks(test.map((i) => scores[i])));
    for (const [at, i] of test.entries()) predictions[i] = first[at] + second[at];
    return { predictions };
  });
  return { name: 'both', features: [], folds: combined };
}
