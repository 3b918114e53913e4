/** Posts ended runs to their webhooks, signed as Standard Webhooks prescribes. Any API process may send any of them. */
import { setMaxListeners } from 'node:events';
import { Webhook } from 'standardwebhooks';
import { pause, repeat } from '../core/async.js';
import type { Config } from '../core/config.js';
import { FactordError } from '../core/errors.js';
import { inSeconds } from '../core/store/database.js';
import { webhookSecretOf } from '../core/store/keys.js';
import { asRun, type RunRecord } from '../core/store/records.js';
import type { Store } from '../core/store/store.js';
import { listSome, quote } from '../core/wording.js';
import { viewRun } from './operations/views.js';

const MOST_TRIES = 8;
const TIMEOUT_SECONDS = 10;
const LOOK_EVERY_MS = 500;
const MOST_AT_ONCE = 32;

/** Users choose the URL and the service makes the request, so only the operator's list keeps it from inner hosts. */
export function checkWebhook({ webhookOrigins }: Config, address: string): void {
  const allowed = webhookOrigins.map((origin) => new URL(origin).origin);
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new FactordError('invalid_request', 'webhook must be an http or https URL without a user name or password.');
  }
  if (allowed.includes(url.origin)) return;
  const choice = allowed.length > 0 ? `Use ${listSome(allowed)}, or ask` : 'Ask';
  throw new FactordError(
    'forbidden',
    `webhook may not go to ${quote(url.origin)}. ${choice} the operator to add it to --webhook-origins.`,
  );
}

export function startWebhooks(store: Store): () => Promise<void> {
  if (store.config.webhookOrigins.length === 0) return async () => {};
  const note = (err: unknown): void => store.log.warn({ err }, 'Could not send webhooks');
  // A slow receiver holds up only its own delivery.
  const sending = new Set<Promise<unknown>>();
  const sendDue = async (stopped: AbortSignal): Promise<void> => {
    setMaxListeners(0, stopped);
    for (const run of await claimDue(store, MOST_AT_ONCE - sending.size)) {
      const delivery: Promise<unknown> = deliver(store, run, stopped)
        .catch(note)
        .finally(() => sending.delete(delivery));
      sending.add(delivery);
    }
  };
  const stop = repeat(LOOK_EVERY_MS, sendDue, note);
  return async () => {
    await stop();
    await Promise.all(sending);
  };
}

/** The claim lapses, so a try that a crash cuts short is made again. */
async function claimDue({ db }: Store, most: number): Promise<RunRecord[]> {
  const claimed = await db.$queryRaw<{ id: string }[]>`
    UPDATE runs SET webhook_due_at = ${inSeconds(2 * TIMEOUT_SECONDS)}, webhook_tries = webhook_tries + 1
    WHERE id IN (
      SELECT id FROM runs WHERE webhook_due_at < now() AND finished_at IS NOT NULL
      ORDER BY webhook_due_at LIMIT ${most} FOR NO KEY UPDATE SKIP LOCKED)
    RETURNING id`;
  if (claimed.length === 0) return [];
  return (await db.run.findMany({ where: { id: { in: claimed.map(({ id }) => id) } } })).map(asRun);
}

async function deliver(store: Store, run: RunRecord, stopped: AbortSignal): Promise<void> {
  const { id, webhookTries: tries } = run;
  const fault = await post(store, run, stopped).catch((error) => String(error.cause?.code ?? error.message));
  if (fault) store.log.warn({ run: id, tries, fault }, 'A webhook was not accepted');
  const status = fault ? (tries < MOST_TRIES ? 'pending' : 'failed') : 'delivered';
  const wait = store.config.webhookRetrySeconds * 4 ** (tries - 1);
  await store.db.$executeRaw`
    UPDATE runs SET webhook_status = ${status}, webhook_due_at = CASE WHEN ${status === 'pending'} THEN ${inSeconds(wait)} END
    WHERE id = ${id} AND webhook_tries = ${tries}`;
}

/** Resolves to what went wrong, if anything did. */
async function post({ config, db }: Store, run: RunRecord, stopped: AbortSignal): Promise<string | undefined> {
  const url = run.webhook as string;
  checkWebhook(config, url); // the list may have changed since the run was accepted
  const data = viewRun(run);
  const body = JSON.stringify({ type: `run.${run.status}`, timestamp: data.finished_at, data });
  const now = new Date();
  const headers = {
    'content-type': 'application/json',
    'webhook-id': run.id,
    'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
    'webhook-signature': new Webhook(await webhookSecretOf(db, run.projectId)).sign(run.id, now, body),
  };
  const patience = new AbortController();
  void pause(TIMEOUT_SECONDS * 1000, stopped).then(() => patience.abort());
  const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal: patience.signal });
  await response.body?.cancel();
  return response.ok ? undefined : `status ${response.status}`;
}
