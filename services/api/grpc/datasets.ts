import { FactordError } from '../../core/errors.js';
import { type Call, readRequest, type Service } from '../operations/call.js';
import { deleteDataset, getDataset, LIST_DATASETS, listDatasets } from '../operations/datasets.js';
import { DOWNLOAD_VALUE, downloadDataset } from '../operations/downloads.js';
import { UPLOAD, uploadDataset } from '../operations/upload.js';
import * as proto from './generated/factord/v1/datasets.js';
import { handlersFor } from './handlers.js';
import { present, readMessage } from './messages.js';
import { searchByMessage } from './search.js';

async function receive(call: Call, messages: AsyncIterableIterator<proto.DatasetsUploadRequest>): Promise<object> {
  const first = await messages.next();
  if (first.done) throw new FactordError('invalid_request', 'The upload has no messages.');
  const { chunk, options, idempotency_key, ...described } = first.value;
  const request = readRequest(UPLOAD, { ...options, ...present(described) });
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield chunk;
    for await (const message of messages) yield message.chunk;
  }
  const upload = { chunks: chunks(), describe: () => request, idempotencyKey: idempotency_key };
  return { dataset: await uploadDataset(call, upload) };
}

export function datasetsServer(service: Service): proto.DatasetsServer {
  const { unary, upload, download } = handlersFor(service);
  return {
    upload: upload(proto.DatasetsUploadResponse, receive),
    get: unary(proto.DatasetsGetResponse, async (call, { id }) => ({ dataset: await getDataset(call, id) })),
    list: unary(proto.DatasetsListResponse, (call, query) => listDatasets(call, readMessage(LIST_DATASETS, query))),
    delete: unary(proto.DatasetsDeleteResponse, (call, { id }) => deleteDataset(call, id)),
    search: unary(proto.DatasetsSearchResponse, searchByMessage),
    download: download((call, { id, ...query }) => downloadDataset(call, id, readMessage(DOWNLOAD_VALUE, query))),
  };
}
