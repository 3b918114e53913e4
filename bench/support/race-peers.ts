/** scikit-learn and RcppML at their defaults. RcppML has only the squared error, in float64. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Dense, dense, type Matrix } from '../../services/core/data/matrix.js';
import { withMatrixFiles } from './exchange.js';
import { plainLoss } from './plain-loss.js';
import { runPeer, runScript } from './python.js';
import type { Workload } from './race-workloads.js';
import { SKLEARN, type SklearnReply } from './sklearn.js';

export interface Finish {
  name: string;
  seconds: number;
  iterations: number;
  loss: number;
}

/** scikit-learn comes first. A fit of under a second is repeated, and its better time counts. */
export function racePeers(X: Matrix, { k, loss }: Workload): Finish[] {
  return withMatrixFiles({ X }, (files, folder) => {
    const out = join(folder, 'fit');
    const factor = (name: string, rows: number): Dense =>
      dense(rows, k, new Float64Array(new Uint8Array(readFileSync(`${out}.${name}`)).buffer));
    const finish = (name: string, fit: () => Pick<Finish, 'seconds' | 'iterations'>): Finish => {
      const { seconds, iterations } = fit();
      const best = seconds < 1 ? Math.min(seconds, fit().seconds) : seconds;
      return { name, seconds: best, iterations, loss: plainLoss(X, factor('W', X.rows), factor('F', X.cols), loss) };
    };
    const fits = [{ n_components: k, ...(loss !== 'frobenius' && { solver: 'mu', beta_loss: loss }) }];
    const sklearn = finish('scikit-learn', () => runPeer<SklearnReply>(SKLEARN, { files, fits, out }).fits[0]);
    if (loss !== 'frobenius') return [sklearn];
    return [sklearn, finish('RcppML', () => runScript('Rscript', 'rcppml_nmf.R', { files, k, out }))];
  });
}
