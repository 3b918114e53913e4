/**
 * NetNorM's steps on a synthetic cohort the size of its lung example, on one thread. The original is Python 2 and no
 * package, so each baseline is the time it took, on another occasion, on a cohort of that size.
 */
import { row, tabulate, toDense, toSparse } from '../../services/core/data/matrix.js';
import type { LabelledArray } from '../../services/core/data/value.js';
import { labelled, numberedLabels, table } from '../../services/core/data/value.js';
import { normalized, rankProfiles, stairByGene } from '../../services/solver/methods/netnorm/profiles.js';
import type { Scores } from '../../services/solver/methods/netnorm/scores.js';
import { comparablePairs } from '../../services/solver/methods/netnorm/survival/pairs.js';
import { fitSvm, support } from '../../services/solver/methods/netnorm/survival/svm.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { positions } from '../../services/solver/numerics/statistics/order.js';
import { runWarm } from '../support/in-process.js';
import { plantedGraph } from '../support/planted-graph.js';
import { type Measurement, round, type Suite, timed } from '../support/report.js';
import { runAlone } from '../support/run-alone.js';

const [PATIENTS, GENES, EDGES, K] = [430, 16_674, 473_000, 295];

function syntheticCohort() {
  const random = randomStream(1, 'cohort');
  const graph = plantedGraph(GENES, EDGES, 50);
  const loads = Array.from({ length: PATIENTS }, () => K * Math.exp(0.7 * random.normal()));
  const mutations = tabulate(PATIENTS, GENES, (i) => Number(random.uniform() < loads[i] / GENES));
  const patients = numberedLabels('patient', PATIENTS);
  const outcomes = {
    days: Float64Array.from(patients, () => 1 + random.integer(3000)),
    deceased: Uint8Array.from(patients, () => Number(random.uniform() < 0.23)),
  };
  const survival = table({ patient: patients, Days_survival: outcomes.days, Vital_Status: outcomes.deceased });
  return { inputs: { X: labelled(toSparse(mutations), patients, graph.nodes), graph }, outcomes, survival };
}

function against(what: string, original: number, seconds: number, note = ''): Measurement {
  const detail = `${round(seconds)} against a recorded ${original} s${note}`;
  return { what, value: original / seconds, unit: 'x faster', atLeast: 5, detail };
}

function scoresOf({ data }: LabelledArray): Scores {
  const Z = toDense(data);
  return { patients: Z.rows, genes: Z.cols, rows: Array.from({ length: Z.rows }, (_, i) => row(Z, i)) };
}

export const suite: Suite = async function* (only) {
  const isChosen = (word: string): boolean => only.length === 0 || only.includes(word);
  const { inputs, outcomes, survival } = syntheticCohort();
  if (isChosen('speed')) {
    const stair = await runWarm('netnorm', inputs, { k: K });
    yield against(`NetNorM, k = ${K}`, 2.3, stair.seconds);
    const smooth = await runWarm('netnorm', inputs, { preset: 'NS' });
    yield against('smoothing, alpha = 0.5', 10.5, smooth.seconds);

    const [scores, patients] = [scoresOf(smooth.artifacts.X as LabelledArray), positions(PATIENTS)];
    const qn = await timed(() => normalized(rankProfiles(scores, 'qn', 0), { patients, reference: patients, k: 0 }));
    yield against('quantile normalisation', 4.4, qn.seconds);

    const nmf = await runWarm('netnorm-stratify', { X: stair.artifacts.X }, { preset: 'raw', n: 5 });
    yield against('NMF, 5 subtypes', 4.3, nmf.seconds, `; ${nmf.metrics.n_iter} iterations`);

    const profiles = rankProfiles(scoresOf(stair.artifacts.X as LabelledArray), 'stair', K);
    if (profiles.kind !== 'stair') throw new Error('The profiles are not those of stair');
    const svm = await timed(() => {
      const pairs = comparablePairs(outcomes, positions(275));
      const features = stairByGene(profiles, { patients: pairs.patients, reference: [], k: K });
      return { pairs, ...fitSvm({ features, pairs, C: 0.005 }) };
    });
    const { pairs, w } = svm.result;
    yield against(
      'one survival SVM, C = 0.005',
      1.5,
      svm.seconds,
      `; ${pairs.count} pairs, ${support(w).length} genes chosen`,
    );
  }
  if (isChosen('memory')) {
    const { peakBytes, seconds } = runAlone('netnorm', inputs, { preset: 'NSQN' });
    const what = `smoothing and qn of ${PATIENTS} patients by ${GENES} genes: peak memory`;
    yield { what, value: peakBytes / 1e9, unit: 'GB', atMost: 2, detail: `${round(seconds)} s` };
  }
  if (isChosen('survival')) {
    const { peakBytes, seconds } = runAlone('netnorm-survival', { ...inputs, survival }, {});
    const detail = `4130 fits, each a recorded 1.5 s in the original; peak memory ${round(peakBytes / 1e9)} GB`;
    yield { what: 'nested cross-validation on the default grid', value: seconds, unit: 's', detail };
  }
};
