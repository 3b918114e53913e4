import { DOWNLOAD_ARCHIVE } from '../operations/archive-options.js';
import {
  DOWNLOAD_FIGURE,
  DOWNLOAD_VALUE,
  downloadArchive,
  downloadArtifact,
  downloadFigure,
  downloadTask,
} from '../operations/downloads.js';
import { VALUE_RESPONSES } from './datasets.js';
import { sendFile } from './replies.js';
import { filesOf, jsonOf, ok, type Route, route } from './route.js';

const OBJECT = { type: 'object', additionalProperties: true };

export const RESULT_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/v1/runs/{id}/artifacts/{name}',
    operationId: 'downloadArtifact',
    tag: 'Runs',
    summary: 'Download an artifact',
    query: DOWNLOAD_VALUE,
    responses: VALUE_RESPONSES,
    handle: async ({ call, path, query, reply }) =>
      sendFile(reply, await downloadArtifact(call, path.id, path.name, query)),
  }),
  route({
    method: 'GET',
    path: '/v1/runs/{id}/figures/{name}',
    operationId: 'downloadFigure',
    tag: 'Runs',
    summary: 'Download a figure',
    query: DOWNLOAD_FIGURE,
    responses: {
      200: { description: 'The figure.', content: { ...filesOf('image/svg+xml', 'image/png'), ...jsonOf(OBJECT) } },
    },
    handle: async ({ call, path, query, reply }) =>
      sendFile(reply, await downloadFigure(call, path.id, path.name, query)),
  }),
  route({
    method: 'GET',
    path: '/v1/runs/{id}/archive',
    operationId: 'downloadArchive',
    tag: 'Runs',
    summary: 'Download a whole run as a zip',
    description: 'Artifacts, figures, losses and `manifest.json`, which holds all that it takes to repeat the run.',
    query: DOWNLOAD_ARCHIVE,
    responses: { 200: { description: 'The zip.', content: filesOf('application/zip') } },
    handle: async ({ call, path, query, reply }) => sendFile(reply, await downloadArchive(call, path.id, query)),
  }),
  route({
    method: 'GET',
    path: '/v1/runs/{id}/tasks/{task}',
    operationId: 'downloadTask',
    tag: 'Runs',
    summary: 'Read the output of a finished task',
    responses: ok("`{index, output, warnings}`. The form of `output` is the method's own.", OBJECT),
    handle: async ({ call, path, reply }) => sendFile(reply, await downloadTask(call, path.id, path.task)),
  }),
];
