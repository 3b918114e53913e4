import type { ComputeThread } from './compute-thread.js';
import { Mapping } from './mapping.js';
import type { MainOutcome, MainUnit, Message } from './protocol.js';
import type { Seat } from './seats.js';
import type { Work } from './work.js';

/** The key under which the main function's checkpoints are kept. */
export const MAIN = '';

/** Serves a main function while it runs. It gives up its seat while it only waits for its tasks. */
export class MainSession {
  private readonly mappings = new Map<Mapping, Promise<void>>();
  private delivered = 0;
  private isOver = false;

  constructor(
    private readonly work: Work,
    private readonly thread: ComputeThread,
    private seat: Seat | undefined,
  ) {}

  async run(unit: MainUnit): Promise<MainOutcome> {
    try {
      return await this.thread.run<MainOutcome>(unit, (message) => this.listen(message), this.work.signal);
    } finally {
      this.isOver = true;
      this.standUp();
      for (const mapping of this.mappings.keys()) mapping.interrupt();
      await Promise.all(this.mappings.values());
    }
  }

  private listen(message: Message): void {
    if (message.type === 'report') this.work.ledger.add(message.report);
    else if (message.type === 'checkpoint') this.work.saveCheckpoint(this.thread, MAIN, message);
    else if (message.type === 'map') this.map(message);
    else if (message.received === this.delivered) this.standUp();
  }

  private map({ id, call }: Message & { type: 'map' }): void {
    const mapping = new Mapping(this.work, call, {
      progress: (fraction) => this.thread.send({ type: 'map-progress', id, fraction }),
      done: (batches, failure) => {
        if (this.isOver) return;
        this.sitDown();
        this.delivered++;
        this.thread.send({ type: 'mapped', id, batches, failure });
      },
    });
    const running = mapping.run().then(() => void this.mappings.delete(mapping));
    this.mappings.set(mapping, running);
  }

  private sitDown(): void {
    const { seats } = this.work.solver;
    this.seat ??= seats.takeOver(this.work.tenant);
    seats.attach(this.seat, this.thread.control);
  }

  private standUp(): void {
    if (this.seat) this.work.solver.seats.release(this.seat);
    this.seat = undefined;
  }
}
