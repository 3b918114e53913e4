import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pythonWith } from '../../scripts/python.mjs';
import { PACKAGE_ROOT } from '../../services/core/package.js';

export interface Peer {
  /** A file in bench/peers. It takes a JSON request as its argument and prints a JSON reply as its last line. */
  script: string;
  /** Peers whose pins conflict need environments of their own. */
  environment: string;
  packages: string[];
}

export function runPeer<Reply>({ script, environment, packages }: Peer, request: object): Reply {
  return runScript(pythonWith(environment, packages), script, request);
}

/** Runs a file of bench/peers with an interpreter, on one thread. */
export function runScript<Reply>(interpreter: string, script: string, request: object): Reply {
  // A forced OpenBLAS kernel, or an allocator that returns each temporary to the system, makes a peer unfairly slow.
  const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...inherited } = process.env;
  const env = {
    ...inherited,
    MALLOC_MMAP_THRESHOLD_: String(2 ** 32),
    MALLOC_TRIM_THRESHOLD_: String(2 ** 32),
    OMP_NUM_THREADS: '1',
    OPENBLAS_NUM_THREADS: '1',
    MKL_NUM_THREADS: '1',
    TQDM_DISABLE: '1',
  };
  const args = [join(PACKAGE_ROOT, 'bench/peers', script), JSON.stringify(request)];
  const output = execFileSync(interpreter, args, { env, encoding: 'utf8', maxBuffer: 2 ** 28 });
  return JSON.parse(output.trimEnd().split('\n').at(-1) ?? '');
}
