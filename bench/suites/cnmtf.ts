/** cNMTF on one thread. The R package is on no registry, so its times are stated figures for data of the same size. */
import { tabulate } from '../../services/core/data/matrix.js';
import { fromTriplets } from '../../services/core/data/rearrange.js';
import { labelled, numberedLabels, table, type Value } from '../../services/core/data/value.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { runInProcess, runWarm } from '../support/in-process.js';
import { type Measurement, round, type Suite } from '../support/report.js';

const FIT = { k1: 20, estimate_par: false, wparameters: { gamma1: 1.65, gamma2: 2.29, gamma3: 0.25 } };

/** Random genotypes whose frequencies differ a little between cases and controls, and a chain through a third of them. */
function study(variants: number, patients: number): Record<string, Value> {
  const random = randomStream(1, 'genotypes');
  const frequencies = tabulate(variants, 2, () => 0.1 + 0.4 * random.uniform()).values;
  const X = tabulate(variants, patients, (s, j) => random.binomial(2, frequencies[2 * s + (j % 2)]));
  const nodes = numberedLabels('rs', variants);
  const from = Array.from({ length: Math.floor(variants / 3) }, (_, s) => s);
  const to = from.map((s) => s + 1);
  const edges = { i: [...from, ...to], j: [...to, ...from], values: new Float64Array(2 * from.length).fill(1) };
  return {
    X: labelled(X, nodes),
    patients: table({ out: Array.from({ length: patients }, (_, j) => j % 2) }),
    graph: { kind: 'graph', nodes, adjacency: fromTriplets(variants, variants, edges), directed: false },
  };
}

function againstStated(what: string, seconds: number, stated: number): Measurement {
  const detail = `${round(seconds)} s against a stated ${stated} s, not measured here`;
  return { what, value: stated / seconds, unit: 'x faster', atLeast: 5, detail };
}

export const suite: Suite = async function* () {
  const scored = await runWarm('cnmtf-score', study(100, 50), { ...FIT, randomisations: 100 });
  yield againstStated('cnmtf-score, 100 variants x 50 patients, 10 runs and 100 null runs', scored.seconds, 3.5);
  const { artifacts, metrics } = scored;
  const model = { kind: 'model', method: 'cnmtf-score', params: {}, artifacts, metrics } as const;
  yield againstStated('cnmtf-analyze on that', (await runWarm('cnmtf-analyze', { model }, {})).seconds, 1.3);
  const single = { ...FIT, run_t_exp: 1, iters: 120, score_pvalues: false };
  const { seconds } = await runInProcess('cnmtf-score', study(3000, 1000), single);
  yield againstStated('cnmtf-score, 3000 x 1000, one run of 120 iterations', seconds, 24);
};
