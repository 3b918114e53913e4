/** The secrets of projects. A key is 256 random bits, so a plain hash keeps it safe and finds it in one look-up. */
import { createHash, randomBytes } from 'node:crypto';
import { FactordError } from '../errors.js';
import { quote } from '../wording.js';
import type { Database } from './database.js';
import type { ApiKey } from './generated/client.js';
import { newId } from './ids.js';

const hashOf = (key: string): string => createHash('sha256').update(key).digest('hex');

/** Creates the project too, if it is new. The key itself exists only in the return value. */
export async function createKey(db: Database, about: Pick<ApiKey, 'projectId' | 'name' | 'readOnly'>): Promise<string> {
  const key = `fk_${randomBytes(32).toString('base64url')}`;
  await db.project.createMany({ data: { id: about.projectId }, skipDuplicates: true });
  await db.apiKey.create({ data: { id: newId('key'), hash: hashOf(key), ...about } });
  return key;
}

export function findLiveKey(db: Database, key: string): Promise<ApiKey | null> {
  return db.apiKey.findUnique({ where: { hash: hashOf(key), revokedAt: null } });
}

/** Takes the key's id, or the key itself. Returns the id. */
export async function revokeKey(db: Database, idOrKey: string): Promise<string> {
  const found = await db.apiKey.findFirst({ where: { OR: [{ id: idOrKey }, { hash: hashOf(idOrKey) }] } });
  if (!found) throw new FactordError('not_found', 'There is no such key. "factord keys list" shows their ids.');
  await db.apiKey.updateMany({ where: { id: found.id, revokedAt: null }, data: { revokedAt: new Date() } });
  return found.id;
}

/** Each project has its own, so that none can forge the webhooks of another. */
export async function webhookSecretOf(db: Database, projectId: string): Promise<string> {
  const webhookSecret = `whsec_${randomBytes(32).toString('base64')}`;
  await db.project.updateMany({ where: { id: projectId, webhookSecret: null }, data: { webhookSecret } });
  const project = await db.project.findUnique({ where: { id: projectId } });
  if (project?.webhookSecret) return project.webhookSecret;
  throw new FactordError('not_found', `There is no project ${quote(projectId)}. Its first key creates it.`);
}
