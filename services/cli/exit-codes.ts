import { ApiError, RunError } from '../../clients/typescript/index.js';
import { ERROR_STATUS, FactordError, RETRY_AFTER } from '../core/errors.js';

export const EXIT_CODES = {
  0: 'It worked. For run, watch and fetch: the run has succeeded, and every file is whole.',
  1: 'The run has failed, or something else went wrong.',
  2: 'The command, a parameter, a file or the key was refused. Trying again will not help.',
  3: 'The run was cancelled.',
  75: 'The service could not be reached, or was busy. Try again later.',
} as const;

export function exitCodeFor(error: unknown): keyof typeof EXIT_CODES {
  if (error instanceof RunError) return error.run.status === 'cancelled' ? 3 : 1;
  if (!(error instanceof FactordError || error instanceof ApiError)) return 1;
  if (error.code in RETRY_AFTER) return 75;
  return ERROR_STATUS[error.code] < 500 && error.code !== 'conflict' ? 2 : 1;
}
