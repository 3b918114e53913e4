/** Errors as plain data, fit to be stored, sent to a user or passed between threads. */
import { type ErrorCode, FactordError } from './errors.js';

export interface Failure {
  code: ErrorCode;
  detail: string;
}

const DISK_FULL = /\b(ENOSPC|EDQUOT|53100)\b|no space left on device/i;
const UNREACHABLE = new RegExp(
  [
    /\b(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENOTFOUND|EAI_AGAIN)\b/,
    /\b(P10(01|02|08|17)|P202[48]|P2037|57P0[123]|53300|08\d{3})\b/,
    /connection (terminated|error)|terminating connection|the database system is|timeout exceeded when trying/,
    /can't reach database|server has closed the connection/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'i',
);

/** Drivers wrap one another's errors, so the telling code may be on any of them or only in a message. */
function clues(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return `${(error as { code?: unknown }).code ?? ''} ${error.message} ${error.cause ? clues(error.cause) : ''}`;
}

export function toFailure(error: unknown): Failure {
  if (error instanceof FactordError) return { code: error.code, detail: error.message };
  const text = clues(error);
  if (DISK_FULL.test(text)) {
    return { code: 'storage_full', detail: "The service's disk is full. Delete datasets or runs, or add space." };
  }
  if (UNREACHABLE.test(text)) {
    return { code: 'unavailable', detail: 'The service cannot reach its database or queue. Try again shortly.' };
  }
  if (/array buffer allocation failed|invalid (typed array|array buffer) length|ERR_WORKER_OUT_OF_MEMORY/i.test(text)) {
    return { code: 'limit_exceeded', detail: 'The data does not fit in memory. Use less of it, float32 or sparse.' };
  }
  return { code: 'internal', detail: "factord met an error of its own. The service's log holds the details." };
}

/** An error on its way out of a thread, with the stack that the log needs. */
export type Thrown = Failure & { stack?: string };

export function toThrown(error: unknown): Thrown {
  return { ...toFailure(error), stack: error instanceof Error ? error.stack : String(error) };
}

export function fromThrown({ code, detail, stack }: Thrown): FactordError {
  return Object.assign(new FactordError(code, detail), stack && { stack });
}
