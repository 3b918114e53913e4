import type { Static } from 'typebox';
import { FactordError } from '../../core/errors.js';
import { isId } from '../../core/store/ids.js';
import { asDataset, type DatasetRecord } from '../../core/store/records.js';
import { quote } from '../../core/wording.js';
import { type Call, requireWriter } from './call.js';
import { fields } from './fields.js';
import { deleteUnlessHeld } from './holds.js';
import { newestFirst, type Page, paging, toPage } from './paging.js';
import type { DatasetView } from './resources.js';
import { viewDataset } from './views.js';

export async function findDataset({ store, caller }: Call, id: string): Promise<DatasetRecord> {
  const row = isId('ds', id) && (await store.db.dataset.findUnique({ where: { id, projectId: caller.projectId } }));
  if (!row) throw new FactordError('not_found', `There is no dataset ${quote(id)}.`);
  return asDataset(row);
}

export async function getDataset(call: Call, id: string): Promise<DatasetView> {
  return viewDataset(await findDataset(call, id));
}

export const LIST_DATASETS = fields(paging(50, 1000));

export async function listDatasets(
  { store, caller }: Call,
  query: Static<typeof LIST_DATASETS>,
): Promise<Page<DatasetView>> {
  const rows = await store.db.dataset.findMany(newestFirst({ projectId: caller.projectId }, query));
  return toPage(rows.map(asDataset).map(viewDataset), query.page_size, ({ id }) => id);
}

export async function deleteDataset(call: Call, id: string): Promise<void> {
  requireWriter(call);
  const { db, blobs } = call.store;
  const { blob, indexBlob } = await findDataset(call, id);
  await deleteUnlessHeld(call, id, () => db.dataset.deleteMany({ where: { id } }));
  await blobs.discard([blob, indexBlob]);
}
