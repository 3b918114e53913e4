/** The cost of an iteration beside scikit-learn's: one thread, the same solver, precision and start. */
import { type Matrix, type Precision, withPrecision } from '../../services/core/data/matrix.js';
import { labelled } from '../../services/core/data/value.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { digits } from '../support/digits.js';
import { runInProcess } from '../support/in-process.js';
import { type Measurement, round, type Suite } from '../support/report.js';
import { sklearnNmf } from '../support/sklearn.js';
import { evenlySparse, plantedDense } from '../support/workloads.js';

const RANK = 20;

const MATRICES = {
  dense: () => plantedDense(10_000, 2000, RANK),
  sparse: () => evenlySparse(20_000, 10_000, RANK, 0.03),
};

const CASES = [
  { layout: 'dense', solver: 'cd', beta_loss: 'frobenius', iterations: 20, atLeast: 2 },
  { layout: 'dense', solver: 'mu', beta_loss: 'kullback-leibler', iterations: 10, atLeast: 2.5 },
  { layout: 'sparse', solver: 'cd', beta_loss: 'frobenius', iterations: 20, atLeast: 2 },
  { layout: 'sparse', solver: 'mu', beta_loss: 'kullback-leibler', iterations: 4, atLeast: 15 },
] as const;

export const suite: Suite = async function* (only) {
  const isChosen = (...words: string[]): boolean => only.every((word) => words.includes(word));
  for (const [layout, make] of Object.entries(MATRICES)) {
    let X: Matrix | undefined;
    for (const chosen of CASES.filter((each) => each.layout === layout)) {
      for (const precision of ['float32', 'float64'] as const) {
        if (!isChosen(layout, chosen.solver, precision)) continue;
        X ??= make();
        yield await compareIteration(withPrecision(X, precision), chosen, precision);
      }
    }
  }
  if (isChosen('digits')) yield await raceOnDigits();
};

/** An iteration's time is the difference between a long fit and a fit of one, each the better of two tries. */
async function compareIteration(X: Matrix, chosen: (typeof CASES)[number], precision: Precision): Promise<Measurement> {
  const { layout, solver, beta_loss, iterations, atLeast } = chosen;
  const random = randomStream(1, 'start');
  const [W, H] = [random.uniformMatrix(X.rows, RANK, precision), random.uniformMatrix(RANK, X.cols, precision)];
  const fits = [1, 1 + iterations, 1, 1 + iterations].map((max_iter) => {
    return { n_components: RANK, init: 'custom', solver, beta_loss, tol: 0, max_iter };
  });
  const peer = sklearnNmf({ X, W, H }, fits);
  const runs = [];
  for (const params of fits)
    runs.push(await runInProcess('nmf', { X: labelled(X), W0: labelled(W), H0: labelled(H) }, params));
  const [theirs, ours] = [peer.fits, runs].map((timings) => {
    const [short, long] = [0, 1].map((i) => Math.min(timings[i].seconds, timings[i + 2].seconds));
    return (1000 * (long - short)) / iterations;
  });
  const errorRatio = Number(runs[1].metrics.reconstruction_err) / peer.fits[1].error;
  return {
    what: `${layout} ${X.rows} x ${X.cols}, ${beta_loss}, ${solver}, ${precision}`,
    value: theirs / ours,
    unit: 'x faster',
    atLeast,
    detail: `${round(ours)} against ${round(theirs)} ms; error ratio ${errorRatio.toFixed(5)}`,
  };
}

/** Times a whole fit, start and last solve included, cut at the first iteration that matches scikit-learn's end. */
async function raceOnDigits(): Promise<Measurement> {
  const X = digits();
  const peer = sklearnNmf({ X }, [{ n_components: RANK }]);
  const [theirs] = peer.fits;
  const full = await runInProcess('nmf', { X: labelled(X) }, { n_components: RANK });
  const max_iter = full.losses.find(({ loss }) => loss <= theirs.error)?.iteration;
  const cut = max_iter && (await runInProcess('nmf', { X: labelled(X) }, { n_components: RANK, max_iter }));
  return {
    what: "digits, auto: time to scikit-learn's final error",
    value: cut ? theirs.seconds / cut.seconds : 0,
    unit: 'x sooner',
    atLeast: 5,
    detail:
      `${cut ? `${round(cut.seconds)} s (${max_iter} iterations)` : 'not reached'} against ${round(theirs.seconds)} s ` +
      `(${theirs.iterations}) for ${theirs.error.toFixed(3)}; at its defaults auto ends at ` +
      `${Number(full.metrics.reconstruction_err).toFixed(3)} in ${round(full.seconds)} s; ${peer.version}`,
  };
}
