import type { Static } from 'typebox';
import { fieldsFromText } from '../../core/from-text.js';
import { readRequest } from '../operations/call.js';
import { deleteDataset, getDataset, LIST_DATASETS, listDatasets } from '../operations/datasets.js';
import { DOWNLOAD_VALUE, downloadDataset } from '../operations/downloads.js';
import { IDEMPOTENCY_KEY } from '../operations/idempotency.js';
import { DATASET, pageOf } from '../operations/resources.js';
import { UPLOAD, type Upload, uploadDataset } from '../operations/upload.js';
import { bodyChunks, formChunks } from './bodies.js';
import { sendFile } from './replies.js';
import { BINARY, type Exchange, filesOf, jsonOf, ok, type Route, route } from './route.js';

export const VALUE_RESPONSES: Route['responses'] = {
  200: {
    description: 'As JSON, an array is `{shape, values, row_labels, column_labels}` and a table is `{columns, rows}`.',
    content: {
      ...jsonOf({ type: 'object', additionalProperties: true }),
      ...filesOf('application/octet-stream', 'text/csv', 'text/tab-separated-values', 'text/plain', '*/*'),
    },
  },
};

function uploadOf({ query, request: { raw, headers } }: Exchange<Static<typeof UPLOAD>>): Upload {
  const idempotencyKey = headers['idempotency-key'] as string | undefined;
  if (!/^multipart\/form-data/i.test(headers['content-type'] ?? '')) {
    const bytes = Number(headers['content-length'] ?? 0);
    return { chunks: bodyChunks(raw), describe: () => query, bytes, idempotencyKey };
  }
  const fields = new Map<string, string>();
  const describe = () => readRequest(UPLOAD, { ...fieldsFromText(UPLOAD, Object.fromEntries(fields)), ...query });
  return { chunks: formChunks(raw, fields), describe, idempotencyKey };
}

export const DATASET_ROUTES: Route[] = [
  route({
    method: 'POST',
    path: '/v1/datasets',
    operationId: 'uploadDataset',
    tag: 'Datasets',
    summary: 'Upload a file',
    description:
      'The body is the file itself, of any content type, or a form with one file. `detected` tells how it was read.',
    query: UPLOAD,
    headers: { 'Idempotency-Key': IDEMPOTENCY_KEY },
    body: {
      ...filesOf('application/octet-stream'),
      'multipart/form-data': { schema: { type: 'object', properties: { file: BINARY }, required: ['file'] } },
    },
    responses: { 201: { description: 'The dataset.', content: jsonOf(DATASET) } },
    async handle(exchange) {
      const dataset = await uploadDataset(exchange.call, uploadOf(exchange));
      exchange.reply.code(201).header('location', `/v1/datasets/${dataset.id}`);
      return dataset;
    },
  }),
  route({
    method: 'GET',
    path: '/v1/datasets',
    operationId: 'listDatasets',
    tag: 'Datasets',
    summary: 'List datasets',
    query: LIST_DATASETS,
    responses: ok('The newest first.', pageOf('DatasetPage', DATASET)),
    handle: ({ call, query }) => listDatasets(call, query),
  }),
  route({
    method: 'GET',
    path: '/v1/datasets/{id}',
    operationId: 'getDataset',
    tag: 'Datasets',
    summary: 'Describe a dataset',
    responses: ok('The dataset.', DATASET),
    handle: ({ call, path }) => getDataset(call, path.id),
  }),
  route({
    method: 'DELETE',
    path: '/v1/datasets/{id}',
    operationId: 'deleteDataset',
    tag: 'Datasets',
    summary: 'Delete a dataset',
    description: 'Refused while an unfinished run uses it.',
    responses: { 204: { description: 'Deleted.' } },
    handle: ({ call, path, reply }) => deleteDataset(call, path.id).then(() => reply.code(204).send()),
  }),
  route({
    method: 'GET',
    path: '/v1/datasets/{id}/content',
    operationId: 'downloadDataset',
    tag: 'Datasets',
    summary: 'Download a dataset as it was read',
    query: DOWNLOAD_VALUE,
    responses: VALUE_RESPONSES,
    handle: async ({ call, path, query, reply }) => sendFile(reply, await downloadDataset(call, path.id, query)),
  }),
];
