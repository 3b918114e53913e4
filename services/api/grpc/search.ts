import type { Call } from '../operations/call.js';
import { searchDataset } from '../operations/search.js';
import type { DatasetsSearchRequest } from './generated/factord/v1/datasets.js';

/** Here false is a value, since the switches that default to true are optional fields. */
export function searchByMessage(
  call: Call,
  { id, columns, page_size, ...fields }: DatasetsSearchRequest,
): Promise<object> {
  const given = Object.keys(columns).length > 0 ? columns : undefined;
  return searchDataset(call, id, { ...fields, columns: given, page_size: page_size || undefined });
}
