import type { RunView } from '../api/operations/resources.js';

const WIDTH = 30;

/** A bar on stderr: redrawn on a terminal, and a line for each tenth elsewhere. */
export class ProgressBar {
  private readonly startedAt = Date.now();
  private lastTenth = -1;

  show({ method, status, progress: { fraction } }: RunView): void {
    const bar = '█'.repeat(Math.round(fraction * WIDTH)).padEnd(WIDTH, '░');
    const seconds = ((Date.now() - this.startedAt) / 1000).toFixed(1);
    const line = `${method} ${bar} ${String(Math.floor(fraction * 100)).padStart(3)}% ${seconds} s ${status}`;
    const tenth = Math.floor(fraction * 10);
    if (process.stderr.isTTY) process.stderr.write(`\r${line}\x1b[K`);
    else if (tenth > this.lastTenth) console.error(line);
    this.lastTenth = tenth;
  }

  end(): void {
    if (process.stderr.isTTY) console.error();
  }
}
