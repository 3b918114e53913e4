/** One outer fold of nested cross-validation, for one representation. */
import type { Floats, Matrix } from '../../../../core/data/matrix.js';
import { transpose } from '../../../../core/data/rearrange.js';
import type { Context, Task } from '../../../contract/context.js';
import { iterate } from '../../../contract/iterate.js';
import { transposed } from '../../../numerics/products.js';
import { argmax, argsort } from '../../../numerics/statistics/order.js';
import { normalized, type Profiles, type Selection, stairByGene } from '../profiles.js';
import { type OuterFold, type Split, splits } from './folds.js';
import { comparablePairs, concordance, type Outcomes, type Pairs, type TieRule } from './pairs.js';
import { fitSvm, predict } from './svm.js';

export interface Search {
  /** Names the loss series. */
  name: string;
  profiles: Profiles;
  outcomes: Outcomes;
  cs: number[];
  /** One value, which is ignored, unless the profiles are for stair. */
  ks: number[];
  tieRule: TieRule;
  qnReference: 'own' | 'train';
}

export interface FoldModel {
  /** The inner concordance of C number c and k number t is at `c * ks.length + t`. Null if no inner fold has pairs. */
  grid: Float64Array | null;
  /** The place of the first best point. */
  best: number;
  w: Float64Array;
  /** For every patient, whether in training or in test. */
  predictions: Float64Array;
  unconverged: number;
}

export const searchFold: Task<Search, OuterFold & { number: number }, FoldModel> = {
  name: 'outer_fold',
  run(search, fold, context) {
    const { cs, ks, outcomes } = search;
    const { grid, unconverged } = innerScores(search, fold, context);
    const best = grid ? argmax(grid) : 0;
    const sides = pairsOf(outcomes, fold);
    const features = featuresOf(search, sides, ks[best % ks.length]);
    const { w, converged } = fitSvm({ features: features[0], pairs: sides[0], C: cs[Math.floor(best / ks.length)] });
    const predictions = new Float64Array(outcomes.days.length);
    for (const [side, { patients }] of sides.entries()) {
      const scores: Floats = predict(features[side], w);
      for (const [at, patient] of patients.entries()) predictions[patient] = scores[at];
    }
    return { grid, best, w, predictions, unconverged: unconverged + Number(!converged) };
  },
};

function pairsOf(outcomes: Outcomes, { train, test }: Split): Pairs[] {
  return [train, test].map((patients) => comparablePairs(outcomes, patients));
}

/** Features by patients, for the training and the test side. Normalisation happens anew in each. */
function featuresOf({ profiles, qnReference }: Search, sides: Pairs[], k: number): Matrix[] {
  return sides.map(({ patients }) => {
    const selection: Selection = { patients, k, reference: qnReference === 'own' ? patients : sides[0].patients };
    if (profiles.kind === 'stair') return stairByGene(profiles, selection);
    const Z = normalized(profiles, selection);
    return Z.sparse ? transpose(Z) : transposed(Z);
  });
}

/** The mean test concordance at each point, weighted by the size of the inner folds that have pairs. */
function innerScores(
  search: Search,
  fold: OuterFold & { number: number },
  context: Context,
): Pick<FoldModel, 'grid' | 'unconverged'> {
  const { cs, ks } = search;
  const usable = splits(fold.train, fold.inner)
    .map((split) => pairsOf(search.outcomes, split))
    .filter(([, test]) => test.count > 0);
  const { state } = iterate(context, {
    name: `${search.name}_fold_${fold.number}`,
    maxIterations: usable.length * ks.length,
    start: () => ({ totals: new Float64Array(cs.length * ks.length), unconverged: 0, warm: [] as Float64Array[] }),
    step(state, iteration) {
      const [sides, t] = [usable[Math.floor((iteration - 1) / ks.length)], (iteration - 1) % ks.length];
      const [features, held] = featuresOf(search, sides, ks[t]);
      let smaller: Float64Array | undefined;
      let objectives = 0;
      for (const c of argsort(cs)) {
        // The problem is convex, so a start from the k before, or else from the C before, only saves time.
        const fit = fitSvm({ features, pairs: sides[0], C: cs[c] }, t > 0 ? state.warm[c] : smaller);
        state.warm[c] = smaller = fit.w;
        const score = Number(concordance(sides[1], predict(held, fit.w), search.tieRule));
        state.totals[c * ks.length + t] += score * sides[1].patients.length;
        state.unconverged += Number(!fit.converged);
        objectives += fit.objective;
      }
      return { loss: objectives / cs.length };
    },
  });
  const weight = usable.reduce((total, [, test]) => total + test.patients.length, 0);
  return { grid: weight > 0 ? state.totals.map((total) => total / weight) : null, unconverged: state.unconverged };
}
