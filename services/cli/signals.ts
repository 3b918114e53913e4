import { constants } from 'node:os';

/** Resolves on the first SIGINT, SIGTERM or SIGHUP. A second one, after a moment, ends the process at once. */
export function untilSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    let firstAt: number | undefined;
    const onSignal = (signal: NodeJS.Signals): void => {
      firstAt ??= Date.now();
      // One Ctrl-C arrives twice under npm: from the terminal, and forwarded.
      if (Date.now() - firstAt > 1000) process.exit(exitCodeOf(signal));
      resolve(signal);
    };
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, onSignal);
  });
}

export const exitCodeOf = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];
