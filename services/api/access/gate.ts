/** Decides who a request comes from, for REST and gRPC alike. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { isIPv4 } from 'node:net';
import { FactordError } from '../../core/errors.js';
import { DEFAULT_PROJECT } from '../../core/store/ids.js';
import { findLiveKey } from '../../core/store/keys.js';
import type { Store } from '../../core/store/store.js';
import { quote } from '../../core/wording.js';
import { RateLimit } from './rate-limit.js';

/** The headers of a request that say where it is from. */
export interface Credentials {
  authorization?: string;
  host?: string;
  origin?: string;
}

export interface Caller {
  projectId: string;
  readOnly: boolean;
}

export function isLoopback(name: string): boolean {
  return ['localhost', '::1', '[::1]'].includes(name.toLowerCase()) || (isIPv4(name) && name.startsWith('127.'));
}

const hostOfOrigin = (origin: string): string | undefined => (URL.canParse(origin) ? new URL(origin).host : undefined);
const bearerOf = ({ authorization = '' }: Credentials): string | undefined =>
  /^Bearer +(\S+)$/i.exec(authorization)?.[1];
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export class Gate {
  readonly requiresKeys: boolean;
  readonly corsOrigins: string[];
  private readonly rateLimit: RateLimit;

  constructor(private readonly store: Pick<Store, 'config' | 'db'>) {
    const { requireKey, host, corsOrigins, rateLimit } = store.config;
    this.requiresKeys = requireKey || !isLoopback(host);
    this.corsOrigins = corsOrigins.map((origin) => new URL(origin).origin);
    this.rateLimit = new RateLimit(rateLimit);
  }

  /**
   * Without keys, being on this machine is the only proof. Any web page can make the user's browser send requests here,
   * also under a name of its own that it points at the loopback; the Origin and Host headers give it away.
   */
  checkSource({ host = '', origin }: Credentials): void {
    if (this.requiresKeys) return;
    if (!isLoopback(host.replace(/:\d+$/, ''))) {
      const remedy = 'Call it as localhost, or start it with --require-key.';
      throw new FactordError('forbidden', `A service without keys refuses the host name ${quote(host)}. ${remedy}`);
    }
    if (origin === undefined || hostOfOrigin(origin) === host || this.corsOrigins.includes(origin)) return;
    throw new FactordError(
      'forbidden',
      `Pages of ${quote(origin)} may not call this service. Allow them with --cors-origins.`,
    );
  }

  async admit(credentials: Credentials): Promise<Caller> {
    const caller = await this.identify(credentials);
    this.rateLimit.take(caller.projectId);
    return caller;
  }

  /** The one project whose metrics the caller may see, or nothing for the operator, who sees all. */
  async admitToMetrics(credentials: Credentials): Promise<string | undefined> {
    const [given, token] = [bearerOf(credentials), this.store.config.metricsToken];
    if (given && token && timingSafeEqual(digest(given), digest(token))) return undefined;
    if (!this.requiresKeys && credentials.authorization === undefined) return undefined;
    return (await this.admit(credentials)).projectId;
  }

  /** A key that is given counts even where none is required. It is looked up each time, so revoking acts at once. */
  private async identify(credentials: Credentials): Promise<Caller> {
    this.checkSource(credentials);
    if (!this.requiresKeys && credentials.authorization === undefined)
      return { projectId: DEFAULT_PROJECT, readOnly: false };
    const given = bearerOf(credentials);
    const key = given && (await findLiveKey(this.store.db, given));
    if (key) return { projectId: key.projectId, readOnly: key.readOnly };
    const fault = given ? 'The API key is unknown or revoked.' : 'Send an API key as "Authorization: Bearer KEY".';
    throw new FactordError(
      'unauthenticated',
      `${fault} The operator makes one with "factord keys create --project NAME".`,
    );
  }
}
