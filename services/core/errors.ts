/** Every stable error code, with the HTTP status that it stands for. */
export const ERROR_STATUS = {
  invalid_request: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  limit_exceeded: 413,
  unsupported_format: 415,
  unreadable_file: 422,
  ambiguous_file: 422,
  duplicate_labels: 422,
  invalid_parameter: 422,
  invalid_input: 422,
  numerical_failure: 422,
  input_failed: 424,
  rate_limited: 429,
  queue_full: 429,
  cancelled: 499,
  internal: 500,
  solver_crashed: 500,
  unavailable: 503,
  deadline_exceeded: 504,
  storage_full: 507,
} as const;

export type ErrorCode = keyof typeof ERROR_STATUS;

/** For the errors that pass: the seconds after which to try again. */
export const RETRY_AFTER: Partial<Record<ErrorCode, number>> = { rate_limited: 1, queue_full: 10, unavailable: 1 };

/** An error meant for the user: its message names the field, line or cell, the value found and the way out. */
export class FactordError extends Error {
  override readonly name = 'FactordError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export interface Warning {
  code: string;
  message: string;
}

export function invalidParameter(message: string): FactordError {
  return new FactordError('invalid_parameter', message);
}

export function invalidInput(message: string): FactordError {
  return new FactordError('invalid_input', message);
}
