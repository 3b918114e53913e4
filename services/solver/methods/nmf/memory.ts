/** What a fit needs of memory, and whether it must stream its data to get by. */
import { bytesPerNumber, type Precision } from '../../../core/data/matrix.js';
import { BLOCK_ENTRIES } from '../../../core/data/row-blocks.js';
import { invalidParameter } from '../../../core/errors.js';
import { storedBytes } from '../../contract/spec.js';
import { type DataSummary, dataBytes } from './checks.js';
import { isSmallK, pilotShare, type SolverName } from './settings.js';

interface FitRequest {
  inputs: DataSummary;
  params: { n_components: unknown; solver: SolverName; n_init: number; missing: string; stream: boolean | null };
  precision: Precision;
}

/** A block as it was read, converted and transposed, and the last few that wait to be collected, or a pilot's rows. */
const STREAMING_BYTES = 128 * BLOCK_ENTRIES;

export function fitBytes({ inputs, params, precision }: FitRequest): number {
  const k = Number(params.n_components);
  const [rows, cols] = inputs.X.shape;
  // The start's SVD, in float64 and ten columns wider, needs more room than the iterations.
  const working = 8 * (rows + cols) * (k + 10) * 6 + 64 * k * k;
  const restarts = params.n_init * (rows + cols) * k * bytesPerNumber(precision);
  if (params.stream) return STREAMING_BYTES + working + restarts;
  // The layouts of sparse data are counted already, and take half the room in float32.
  const roundedCopy = params.solver === 'auto' && precision === 'float64' && !inputs.X.sparse;
  const sampled = params.solver === 'auto' ? pilotShare(k, inputs.X.shape, inputs.X.nonZeros) : 0;
  return (
    dataBytes(inputs, params.missing, precision) +
    (roundedCopy ? storedBytes(inputs.X, 'float32') : 0) +
    sampled * storedBytes(inputs.X, precision) +
    working +
    restarts
  );
}

function obstacleToStreaming({ inputs: { X, mask }, params }: FitRequest): string | undefined {
  if (isSmallK(params.solver)) return 'the solver "auto", "cd" or "mu"';
  if (mask || X.missing > 0 || params.missing === 'unstored') return 'an X without missing entries';
  if (X.isDerived) return 'an X that is stored as a matrix of samples by features, not transposed';
  return params.n_init > 1 ? 'n_init 1' : undefined;
}

/** It stays open while no solver is known. Once set, it makes the result the same on solvers of any size. */
export function chooseStreaming(request: FitRequest, memoryLimit?: number): boolean | null {
  const { stream } = request.params;
  const obstacle = obstacleToStreaming(request);
  if (stream && obstacle) throw invalidParameter(`params.stream needs ${obstacle}.`);
  if (stream !== null || memoryLimit === undefined) return stream;
  const streaming = { ...request, params: { ...request.params, stream: true } };
  return !obstacle && fitBytes(request) > Math.max(memoryLimit, fitBytes(streaming));
}
