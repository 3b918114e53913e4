/** Shares a solver's threads and memory. Whatever computes holds a seat, and spare threads go to the seats' kernels. */
import { EventEmitter, once } from 'node:events';
import type { Lane } from '../../core/store/queue.js';
import { CONTROL } from './protocol.js';

/** A run, or a batch of another solver's run. */
export interface Tenant {
  lane: Lane;
  priority: number;
  /** Counted once for each of its seats, since each task may need as much as the run. */
  memoryBytes: number;
  maxThreads: number;
  /** Has been present at several crashes, and runs alone to show whether it is the cause. */
  isSuspect: boolean;
}

export interface Seat {
  tenant: Tenant;
  control?: Int32Array;
  isEnding?: boolean;
}

interface Waiter {
  tenant: Tenant;
  grant(seat: Seat): void;
}

export class Seats {
  private readonly tenants = new Set<Tenant>();
  private readonly seats = new Set<Seat>();
  private readonly waiters = new Set<Waiter>();
  private readonly changes = new EventEmitter();

  constructor(
    private readonly threads: number,
    private readonly memoryBytes: number,
  ) {}

  get freeBytes(): number {
    const taken = [...this.tenants].map((tenant) => tenant.memoryBytes * Math.max(1, this.countOf(tenant)));
    return taken.reduce((free, bytes) => free - bytes, this.memoryBytes);
  }

  /** Whether it makes sense to take another job from the lane. */
  isOpen(lane: Lane): boolean {
    if (lane !== 'batches') return [...this.tenants].filter((tenant) => tenant.lane === lane).length < this.threads;
    return [...this.seats].filter(({ isEnding }) => !isEnding).length < this.threads && this.waiters.size === 0;
  }

  async untilOpen(lane: Lane, signal: AbortSignal): Promise<void> {
    while (!this.isOpen(lane)) await once(this.changes, 'change', { signal });
  }

  /** Waits for a seat. With its first one the tenant moves in, and keeps its memory until it leaves. */
  take(tenant: Tenant, signal: AbortSignal): Promise<Seat> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const giveUp = (): void => {
        this.waiters.delete(waiter);
        reject(signal.reason);
        this.changes.emit('change');
      };
      const grant = (seat: Seat): void => {
        signal.removeEventListener('abort', giveUp);
        resolve(seat);
      };
      const waiter = { tenant, grant };
      signal.addEventListener('abort', giveUp);
      this.waiters.add(waiter);
      this.rearrange();
    });
  }

  /** A seat at once, for a main function that takes over from its last task. */
  takeOver(tenant: Tenant): Seat {
    const seat = { tenant };
    this.tenants.add(tenant);
    this.seats.add(seat);
    return seat;
  }

  /** Tells the seat which thread's kernels it steers. */
  attach(seat: Seat, control: Int32Array): void {
    seat.control = control;
    this.divideThreads();
  }

  /** The seat will be free in a moment, so the next batch may be fetched. */
  expectRelease(seat: Seat): void {
    seat.isEnding = true;
    this.changes.emit('change');
  }

  release(seat: Seat): void {
    if (this.seats.delete(seat)) this.rearrange();
  }

  leave(tenant: Tenant): void {
    this.tenants.delete(tenant);
    for (const seat of this.seats) if (seat.tenant === tenant) this.seats.delete(seat);
    this.rearrange();
  }

  private countOf(tenant: Tenant): number {
    return [...this.seats].filter((seat) => seat.tenant === tenant).length;
  }

  private maySit(tenant: Tenant): boolean {
    // One quick run may exceed the threads, or it would wait for a fit to end.
    const isOnlyQuick = tenant.lane === 'quick' && ![...this.seats].some((seat) => seat.tenant.lane === 'quick');
    if (this.seats.size >= this.threads && !isOnlyQuick) return false;
    const fits = tenant.memoryBytes <= this.freeBytes;
    if (this.tenants.has(tenant)) {
      const count = this.countOf(tenant);
      return count === 0 || (fits && count < tenant.maxThreads);
    }
    if (tenant.isSuspect) return this.tenants.size === 0;
    return fits && (tenant.lane === 'quick' || ![...this.tenants].some(({ isSuspect }) => isSuspect));
  }

  private rearrange(): void {
    for (;;) {
      const [next] = [...this.waiters]
        .filter(({ tenant }) => this.maySit(tenant))
        .sort(({ tenant: a }, { tenant: b }) => b.priority - a.priority || this.countOf(a) - this.countOf(b));
      if (!next) break;
      this.waiters.delete(next);
      next.grant(this.takeOver(next.tenant));
    }
    this.divideThreads();
    this.changes.emit('change');
  }

  private divideThreads(): void {
    const shares = [...this.seats].map((seat) => ({ ...seat, threads: 1 }));
    const usedBy = (tenant: Tenant): number =>
      shares.reduce((sum, share) => sum + (share.tenant === tenant ? share.threads : 0), 0);
    for (let spare = this.threads - shares.length; spare > 0; spare--) {
      const wanting = shares.filter(({ tenant }) => usedBy(tenant) < tenant.maxThreads);
      const [poorest] = wanting.sort((a, b) => a.threads - b.threads);
      if (poorest) poorest.threads++;
    }
    for (const { control, threads } of shares) if (control) Atomics.store(control, CONTROL.threads, threads);
  }
}
