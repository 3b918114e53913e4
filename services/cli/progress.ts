import type { Factord, Run, RunEvent } from '../../clients/typescript/index.js';
import { printable } from './text.js';

const WIDTH = 30;

/** A bar on stderr: redrawn on a terminal, and a line for each tenth elsewhere. */
class ProgressBar {
  private readonly startedAt = Date.now();
  private lastTenth = -1;
  private fraction = 0;
  private status = 'queued';
  private loss = '';

  constructor(private readonly method: string) {}

  show({ status = this.status as RunEvent['status'], fraction = this.fraction, losses }: RunEvent): void {
    this.status = String(status);
    this.fraction = status === 'succeeded' ? 1 : fraction;
    if (losses?.length) this.loss = ` loss ${losses[losses.length - 1].loss.toPrecision(6)}`;
    const bar = '█'.repeat(Math.round(this.fraction * WIDTH)).padEnd(WIDTH, '░');
    const percent = String(Math.floor(this.fraction * 100)).padStart(3);
    const seconds = ((Date.now() - this.startedAt) / 1000).toFixed(1);
    const line = `${this.method} ${bar} ${percent}% ${seconds} s ${status}${this.loss}`;
    const tenth = Math.floor(this.fraction * 10);
    if (process.stderr.isTTY) process.stderr.write(`\r${line}\x1b[K`);
    else if (tenth > this.lastTenth) console.error(line);
    this.lastTenth = tenth;
  }
}

/** Shows a run's progress and then its warnings. Returns it once it has succeeded. */
export async function followWithBar(client: Factord, { id, method }: Run): Promise<Run> {
  const bar = new ProgressBar(method);
  const warnings = new Set<string>();
  const onEvent = (event: RunEvent): void =>
    event.warning ? void warnings.add(event.warning.message) : bar.show(event);
  try {
    return await client.wait(id, { onEvent });
  } finally {
    if (process.stderr.isTTY) console.error();
    for (const message of warnings) console.error(`Warning: ${printable(message)}`);
  }
}
