import type { Matrix } from '../../services/core/data/matrix.js';
import { withMatrixFiles } from './exchange.js';
import { runPeer } from './python.js';

export interface SklearnReply {
  version: string;
  fits: { seconds: number; error: number; iterations: number }[];
}

/** One fit of `X` for each set of parameters, from `W` and `H` if given. */
export function sklearnNmf(matrices: Record<string, Matrix>, fits: object[], threads = 1): SklearnReply {
  const peer = { script: 'sklearn_nmf.py', environment: 'sklearn', packages: ['scikit-learn'] };
  return withMatrixFiles(matrices, (files) => runPeer(peer, { files, fits }, threads));
}
