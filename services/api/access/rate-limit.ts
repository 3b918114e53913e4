import { FactordError } from '../../core/errors.js';

const BURST_SECONDS = 10;

/** A token bucket for each project. */
export class RateLimit {
  private readonly buckets = new Map<string, { tokens: number; at: number }>();

  constructor(private readonly perSecond: number) {}

  take(projectId: string, now: number = performance.now() / 1000): void {
    const full = this.perSecond * BURST_SECONDS;
    const last = this.buckets.get(projectId) ?? { tokens: full, at: now };
    const tokens = Math.min(full, last.tokens + (now - last.at) * this.perSecond);
    if (tokens < 1) {
      const remedy = 'Try again in a second, and use wait= or the event stream instead of polling.';
      throw new FactordError(
        'rate_limited',
        `The project makes more than ${this.perSecond} requests a second. ${remedy}`,
      );
    }
    this.buckets.set(projectId, { tokens: tokens - 1, at: now });
  }
}
