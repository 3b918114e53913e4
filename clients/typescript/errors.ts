import type { ErrorCode, Run } from './types.js';

/** A refusal or failure. The `code` is stable; the message names the cause and the way out. */
export class ApiError extends Error {
  override name = 'ApiError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A run that has failed or was cancelled. */
export class RunError extends ApiError {
  override name = 'RunError';

  constructor(readonly run: Run) {
    super(run.error?.code ?? 'cancelled', run.error?.detail ?? `${run.id} was cancelled.`);
  }
}
