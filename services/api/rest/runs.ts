import { fromText } from '../../core/from-text.js';
import { conform } from '../../core/schema.js';
import { CREATE_RUN, createRun } from '../operations/create-run.js';
import {
  AFTER,
  LIST_EVENTS,
  LIST_LOSSES,
  LIST_TASKS,
  listEvents,
  listLosses,
  listTasks,
  watchRun,
} from '../operations/events.js';
import { IDEMPOTENCY_KEY } from '../operations/idempotency.js';
import { EVENT, LOSS, PLAN, pageOf, RUN, TASK } from '../operations/resources.js';
import { cancelRun, deleteRun, GET_RUN, getRun, LIST_RUNS, listRuns } from '../operations/runs.js';
import { readJson } from './bodies.js';
import { sendEvents } from './replies.js';
import { jsonOf, ok, type Route, route } from './route.js';

export const RUN_ROUTES: Route[] = [
  route({
    method: 'POST',
    path: '/v1/runs',
    operationId: 'createRun',
    tag: 'Runs',
    summary: 'Start a run',
    description: "An input that names another run's artifact waits for that run, and fails if it does.",
    query: CREATE_RUN,
    headers: { 'Idempotency-Key': IDEMPOTENCY_KEY },
    body: jsonOf({ $ref: '#/components/schemas/RunRequest' }),
    responses: { ...ok('With `dry_run`.', PLAN), 201: { description: 'The run.', content: jsonOf(RUN) } },
    async handle({ call, query, request: { raw, headers }, reply }) {
      const created = await createRun(
        call,
        await readJson(raw),
        query,
        headers['idempotency-key'] as string | undefined,
      );
      if ('plan' in created) return created.plan;
      reply.code(201).header('location', `/v1/runs/${created.run.id}`);
      return created.run;
    },
  }),
  route({
    method: 'GET',
    path: '/v1/runs',
    operationId: 'listRuns',
    tag: 'Runs',
    summary: 'List runs',
    query: LIST_RUNS,
    responses: ok('The newest first.', pageOf('RunPage', RUN)),
    handle: ({ call, query }) => listRuns(call, query),
  }),
  route({
    method: 'GET',
    path: '/v1/runs/{id}',
    operationId: 'getRun',
    tag: 'Runs',
    summary: 'Describe a run, or wait for it',
    query: GET_RUN,
    responses: ok('The run.', RUN),
    handle: ({ call, path, query }) => getRun(call, path.id, query),
  }),
  route({
    method: 'DELETE',
    path: '/v1/runs/{id}',
    operationId: 'deleteRun',
    tag: 'Runs',
    summary: 'Delete a run and its results',
    description: 'Refused while it, or a run that uses it, is unfinished.',
    responses: { 204: { description: 'Deleted.' } },
    handle: ({ call, path, reply }) => deleteRun(call, path.id).then(() => reply.code(204).send()),
  }),
  route({
    method: 'POST',
    path: '/v1/runs/{id}/cancel',
    operationId: 'cancelRun',
    tag: 'Runs',
    summary: 'Cancel a run',
    responses: ok('The run. One that had ended is unchanged.', RUN),
    handle: ({ call, path }) => cancelRun(call, path.id),
  }),
  route({
    method: 'GET',
    path: '/v1/runs/{id}/losses',
    operationId: 'listLosses',
    tag: 'Runs',
    summary: 'Read the loss curves',
    query: LIST_LOSSES,
    responses: ok('The points so far, by series and iteration.', pageOf('LossPage', LOSS)),
    handle: ({ call, path, query }) => listLosses(call, path.id, query),
  }),
  route({
    method: 'GET',
    path: '/v1/runs/{id}/events',
    operationId: 'listEvents',
    tag: 'Runs',
    summary: 'Read or follow the events',
    description: 'With `Accept: text/event-stream` the events are streamed until the run ends.',
    query: LIST_EVENTS,
    headers: { 'Last-Event-ID': AFTER },
    responses: {
      200: {
        description: 'The events in order.',
        content: { ...jsonOf(pageOf('EventPage', EVENT)), 'text/event-stream': { schema: { type: 'string' } } },
      },
      204: { description: 'The stream has been read to its end.' },
    },
    async handle({ call, path, query, request: { headers }, reply }) {
      const lastId = headers['last-event-id'];
      const after = lastId ? (conform(AFTER, fromText(AFTER, String(lastId)), 'Last-Event-ID') as number) : query.after;
      if (!headers.accept?.includes('text/event-stream')) return listEvents(call, path.id, { ...query, after });
      const events = await watchRun(call, path.id, after);
      return events ? sendEvents(call, reply, events) : reply.code(204).send();
    },
  }),
  route({
    method: 'GET',
    path: '/v1/runs/{id}/tasks',
    operationId: 'listTasks',
    tag: 'Runs',
    summary: 'List the finished tasks of an unfinished run',
    description: 'Tasks are the independent parts of a run: its restarts, ranks or bootstraps.',
    query: LIST_TASKS,
    responses: ok('The tasks saved so far.', pageOf('TaskPage', TASK)),
    handle: ({ call, path, query }) => listTasks(call, path.id, query),
  }),
];
