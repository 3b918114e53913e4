import { FactordError } from '../../core/errors.js';
import { violates } from '../../core/store/database.js';
import { listSome } from '../../core/wording.js';
import type { Call } from './call.js';

/** Deletes a dataset or a run. The database refuses while an unfinished run holds it; this says which. */
export async function deleteUnlessHeld({ store }: Call, id: string, remove: () => Promise<unknown>): Promise<void> {
  try {
    await remove();
  } catch (error) {
    if (!violates('reference', error)) throw error;
    const holds = await store.db.hold.findMany({ where: { OR: [{ datasetId: id }, { parentId: id }] } });
    const runs = listSome(holds.map(({ runId }) => runId));
    throw new FactordError(
      'conflict',
      `${id} is an input of the unfinished runs ${runs}. Wait for them, or cancel them.`,
    );
  }
}
