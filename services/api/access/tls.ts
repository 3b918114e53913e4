import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import type { Config } from '../../core/config.js';
import { FactordError } from '../../core/errors.js';

export interface Tls {
  cert: Buffer;
  key: Buffer;
}

export function readTls({ tlsCert, tlsKey }: Config): Tls | undefined {
  if (!tlsCert && !tlsKey) return undefined;
  if (!tlsCert || !tlsKey) throw new FactordError('invalid_request', 'TLS needs both --tls-cert and --tls-key.');
  try {
    const tls = { cert: readFileSync(tlsCert), key: readFileSync(tlsKey) };
    createSecureContext(tls);
    return tls;
  } catch (error) {
    const wanted = '--tls-cert and --tls-key must name a PEM certificate and its private key';
    throw new FactordError('invalid_request', `${wanted}: ${(error as Error).message}`);
  }
}
