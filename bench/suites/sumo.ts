/** SUMO beside the package python-sumo, on one thread. Cases: `cohort` and `interpret`. */
import { readFileSync } from 'node:fs';
import { type Dense, fromRows, tabulate } from '../../services/core/data/matrix.js';
import { type LabelledArray, labelled, labelledVector, type Table } from '../../services/core/data/value.js';
import { findColumn } from '../../services/solver/methods/shared/columns.js';
import { adjustedRandIndex } from '../../services/solver/numerics/clustering/index.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { standardize } from '../../services/solver/numerics/statistics/index.js';
import { withMatrixFiles } from '../support/exchange.js';
import { runInProcess, runWarm } from '../support/in-process.js';
import { runPeer } from '../support/python.js';
import { type Measurement, round, type Suite } from '../support/report.js';

const PEER = { script: 'sumo_steps.py', environment: 'sumo', packages: ['python-sumo==0.3.0', 'pandas<3'] };
const COHORT = { samples: 300, features: 1000, markers: 200, k: 4, n: 20 };

function askPeer<Reply>(layers: Record<string, Dense>, request: object): Reply & { version: string } {
  return withMatrixFiles(layers, (files) => runPeer(PEER, { files, ...request }));
}

function faster(what: string, seconds: number, baseline: number, note: string): Measurement {
  const detail = `${round(seconds)} against ${round(baseline)} s; ${note}`;
  return { what, value: baseline / seconds, unit: 'x faster', atLeast: 5, detail };
}

export const suite: Suite = async function* (only) {
  if (only.length === 0 || only.includes('cohort')) yield* compareOnCohort();
  if (only.length === 0 || only.includes('interpret')) yield await compareInterpret();
};

function plantedLayer(name: string): Dense {
  const { samples, features, markers, k } = COHORT;
  const random = randomStream(1, name);
  const raw = (f: number) => tabulate(1, samples, (_, i) => random.normal() + Number(f < markers && f % k === i % k));
  return fromRows(Array.from({ length: features }, (_, f) => standardize(raw(f).values)));
}

async function* compareOnCohort(): AsyncIterable<Measurement> {
  const { samples, features, k, n } = COHORT;
  const matrices = Object.fromEntries(['a', 'b', 'c'].map((name) => [name, plantedLayer(name)]));
  const peer = askPeer<{ prepare: number; run: number; labels: number[]; signs: number[] }>(matrices, { k, n });
  const prepared = await runInProcess('sumo-prepare', { layers: Object.values(matrices).map((A) => labelled(A)) }, {});
  const clustered = await runInProcess(
    'sumo-run',
    { network: prepared.artifacts.network, signs: labelledVector(peer.signs) },
    { k, n },
  );
  const truth = Array.from({ length: samples }, (_, i) => i % k);
  const [ours, theirs] = [(clustered.artifacts.assignments as LabelledArray).data.values, peer.labels].map((labels) =>
    adjustedRandIndex(labels, truth).toFixed(3),
  );
  const filesNote = `${peer.version} also reads text and writes its files and pictures`;
  yield faster(`sumo-prepare, 3 layers of ${features} x ${samples}`, prepared.seconds, peer.prepare, filesNote);
  yield faster(
    `sumo-run on them, k = ${k}, n = ${n}`,
    clustered.seconds,
    peer.run,
    `ARI ${ours} against ${theirs}, from the same signs ${peer.signs}`,
  );
}

async function compareInterpret(): Promise<Measurement> {
  const file = new URL('../../test/fixtures/reference/sumo/interpret_planted.json', import.meta.url);
  const { inputs, expected } = JSON.parse(readFileSync(file, 'utf8'));
  const [{ values, features, samples }] = inputs.layers;
  const given = {
    assignments: labelledVector(inputs.clusters, samples),
    layers: [labelled(fromRows(values), features, samples)],
  };
  const { seconds, artifacts } = await runWarm('sumo-interpret', given, { hits: 3 });
  const peer = askPeer<{ interpret: number; hits: string[] }>({ f: fromRows(values) }, { labels: inputs.clusters });
  const [ours, theirs] = [findColumn(artifacts.hits as Table, 'feature', 'hits').values, peer.hits].map(
    (hits) => hits.filter((feature, at) => expected.truth[`GROUP_${Math.floor(at / 3)}`].includes(feature)).length,
  );
  const note = `${ours} of 9 planted features against ${theirs}`;
  return faster('sumo-interpret, 300 samples x 30 features, 50 trials', seconds, peer.interpret, note);
}
