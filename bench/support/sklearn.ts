import type { Matrix } from '../../services/core/data/matrix.js';
import { withMatrixFiles } from './exchange.js';
import { runPeer } from './python.js';

export interface SklearnReply {
  version: string;
  fits: { seconds: number; error: number; iterations: number }[];
}

export const SKLEARN = { script: 'sklearn_nmf.py', environment: 'sklearn', packages: ['scikit-learn'] };

/** One fit of `X` for each set of parameters, from `W` and `H` if given. */
export function sklearnNmf(matrices: Record<string, Matrix>, fits: object[]): SklearnReply {
  return withMatrixFiles(matrices, (files) => runPeer(SKLEARN, { files, fits }));
}
