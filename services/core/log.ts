import { destination, type Logger, pino, stdTimeFunctions } from 'pino';

export type Log = Logger;

/** One JSON object a line, on stderr: stdout belongs to a command's own output. */
export function createLog(level: string): Log {
  return pino(
    { level, timestamp: stdTimeFunctions.isoTime, formatters: { level: (label) => ({ level: label }) } },
    destination({ fd: 2, sync: true }),
  );
}
