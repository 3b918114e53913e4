/**
 * `nmf` at its defaults against scikit-learn and RcppML at theirs, on one thread. Our time is a user's wait over HTTP,
 * from the request to the finished run. Cases: the workloads. With all of them it redraws the plot in docs/.
 */
import { join } from 'node:path';
import { Factord, take } from '../../clients/typescript/index.js';
import { type Matrix, precisionOf } from '../../services/core/data/matrix.js';
import { transpose } from '../../services/core/data/rearrange.js';
import { PACKAGE_ROOT } from '../../services/core/package.js';
import { startService } from '../../test/support/service.js';
import { downloadMatrix, uploadMatrix } from '../support/over-http.js';
import { plainLoss } from '../support/plain-loss.js';
import { type Finish, racePeers } from '../support/race-peers.js';
import { plotRace, type RacePoint } from '../support/race-plot.js';
import { WORKLOADS, type Workload } from '../support/race-workloads.js';
import { type Measurement, round, type Suite, timed } from '../support/report.js';

const SEEDS = [1, 2, 3];
/** A workload on which the faster peer needs less is a small one. */
const LARGE_FROM_SECONDS = 1;

interface Ours extends Finish {
  curve: { seconds: number; loss: number }[];
}

/** The runs of each seed, quickest first. */
async function raceOurs(client: Factord, X: Matrix, { k, loss }: Workload): Promise<Ours[]> {
  const request = {
    method: 'nmf',
    inputs: { X: await uploadMatrix(client, X) },
    params: { n_components: k, beta_loss: loss },
  } as const;
  const runs = [];
  for (const seed of SEEDS) runs.push(await timed(() => client.run({ ...request, seed })));
  const finishes: Ours[] = [];
  for (const { result: run, seconds } of runs) {
    const [W, H] = [await downloadMatrix(client, run.id, 'W'), await downloadMatrix(client, run.id, 'H')];
    const queued = (Date.parse(run.started_at as string) - Date.parse(run.created_at)) / 1000;
    const curve = (await take(client.listLosses(run.id))).map((point) => ({
      ...point,
      seconds: queued + point.seconds,
    }));
    const iterations = Number(run.metrics.n_iter);
    finishes.push({ name: 'factord', seconds, iterations, loss: plainLoss(X, W, transpose(H), loss), curve });
  }
  return finishes.sort((a, b) => a.seconds - b.seconds);
}

export const suite: Suite = async function* (only) {
  const service = await startService({ flags: { threads: 1 } });
  const client = new Factord({ url: service.url });
  const [gains, points]: [number[], RacePoint[]] = [[], []];
  try {
    // A service has usually run something before.
    for (let i = 0; i < 10; i++)
      await client.run({ method: 'nmf', inputs: { X: 'example:nmf/X' }, params: { n_components: 3 } });
    for (const [name, workload] of Object.entries(WORKLOADS)) {
      if (only.length > 0 && !only.includes(name)) continue;
      const X = workload.make();
      const [peers, runs] = [racePeers(X, workload), await raceOurs(client, X, workload)];
      const ours = runs[Math.floor(runs.length / 2)];
      const excess = (loss: number): number => 100 * (loss / peers[0].loss - 1);
      const quickest = Math.min(...peers.map(({ seconds }) => seconds));
      const what = `${name}, ${X.rows} x ${X.cols}${X.sparse ? `, ${X.values.length} stored` : ''}, ${precisionOf(X)}, k = ${workload.k}`;
      const describe = (fit: Finish): string =>
        `${fit.name} ${round(fit.seconds)} s (${fit.iterations} iterations, ${excess(fit.loss).toFixed(2)}%)`;
      const detail = [ours, ...peers].map(describe).join('; ');
      if (quickest >= LARGE_FROM_SECONDS) gains.push(quickest / ours.seconds);
      yield { what, detail, ...against(ours.seconds, quickest) };
      const worst = Math.max(...runs.map(({ loss }) => excess(loss)));
      yield { what: 'the worst loss of three seeds', value: worst, unit: "% above scikit-learn's", atMost: 0.2 };
      for (const [fits, isEnd] of [
        [ours.curve.map((point) => ({ ...ours, ...point })), false],
        [[ours, ...peers], true],
      ] as const) {
        points.push(
          ...fits.map(({ name: solver, seconds, loss }) => ({
            workload: name,
            solver,
            seconds,
            excess: excess(loss),
            isEnd,
          })),
        );
      }
    }
  } finally {
    await service.stop();
  }
  if (only.length > 0) return;
  const value = Math.exp(gains.reduce((sum, gain) => sum + Math.log(gain), 0) / gains.length);
  yield { what: `geometric mean of the ${gains.length} large workloads`, value, unit: 'x sooner', atLeast: 10 };
  await plotRace(points, join(PACKAGE_ROOT, 'docs/images/loss-against-time.png'));
};

function against(ours: number, theirs: number): Omit<Measurement, 'what'> {
  return theirs >= LARGE_FROM_SECONDS
    ? { value: theirs / ours, unit: 'x sooner', atLeast: 3 }
    : { value: 1000 * (ours - theirs), unit: 'ms behind', atMost: 100 };
}
