import { FactordError } from '../../core/errors.js';
import { conform } from '../../core/schema.js';
import { DOWNLOAD_ARCHIVE } from '../operations/archive-options.js';
import type { Call, Service } from '../operations/call.js';
import { CREATE_RUN, createRun } from '../operations/create-run.js';
import {
  DOWNLOAD_FIGURE,
  DOWNLOAD_VALUE,
  downloadArchive,
  downloadArtifact,
  downloadFigure,
  downloadTask,
} from '../operations/downloads.js';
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
import type { Page } from '../operations/paging.js';
import { cancelRun, deleteRun, GET_RUN, getRun, LIST_RUNS, listRuns } from '../operations/runs.js';
import * as proto from './generated/factord/v1/runs.js';
import { handlersFor } from './handlers.js';
import { present, readMessage, referencesOf, statusName, toMessage } from './messages.js';

const pageMessage = (page: Page<object>): object => ({ ...page, items: page.items.map(toMessage) });

async function create(call: Call, request: proto.RunsCreateRequest): Promise<object> {
  const { wait, dry_run, idempotency_key, inputs, seed, ...rest } = request;
  const body = { ...present(rest), seed, inputs: referencesOf(inputs) };
  const created = await createRun(call, body, readMessage(CREATE_RUN, { wait, dry_run }), idempotency_key);
  return 'run' in created ? { run: toMessage(created.run) } : { plan: toMessage(created.plan) };
}

async function* watch(call: Call, { id, after }: proto.RunsWatchRequest): AsyncGenerator<proto.RunsWatchResponse> {
  for await (const event of (await watchRun(call, id, conform(AFTER, after, 'after') as number)) ?? []) {
    yield { event: proto.Event.fromJSON(toMessage(event)) };
  }
  if (call.closing.aborted)
    throw new FactordError('unavailable', 'The server is stopping. Watch again from the last event.');
}

export function runsServer(service: Service): proto.RunsServer {
  const { unary, stream, download } = handlersFor(service);
  return {
    create: unary(proto.RunsCreateResponse, create),
    get: unary(proto.RunsGetResponse, async (call, { id, ...query }) => ({
      run: toMessage(await getRun(call, id, readMessage(GET_RUN, query))),
    })),
    list: unary(proto.RunsListResponse, (call, query) =>
      listRuns(call, readMessage(LIST_RUNS, { ...query, status: statusName(query.status) })).then(pageMessage),
    ),
    cancel: unary(proto.RunsCancelResponse, async (call, { id }) => ({ run: toMessage(await cancelRun(call, id)) })),
    delete: unary(proto.RunsDeleteResponse, (call, { id }) => deleteRun(call, id)),
    watch: stream(watch),
    listEvents: unary(proto.RunsListEventsResponse, (call, { id, ...query }) =>
      listEvents(call, id, readMessage(LIST_EVENTS, query)).then(pageMessage),
    ),
    listLosses: unary(proto.RunsListLossesResponse, (call, { id, ...query }) =>
      listLosses(call, id, readMessage(LIST_LOSSES, query)),
    ),
    listTasks: unary(proto.RunsListTasksResponse, (call, { id, ...query }) =>
      listTasks(call, id, readMessage(LIST_TASKS, query)),
    ),
    downloadArtifact: download((call, { id, name, ...query }) =>
      downloadArtifact(call, id, name, readMessage(DOWNLOAD_VALUE, query)),
    ),
    downloadFigure: download((call, { id, name, ...query }) =>
      downloadFigure(call, id, name, readMessage(DOWNLOAD_FIGURE, query)),
    ),
    downloadArchive: download((call, { id, ...query }) =>
      downloadArchive(call, id, readMessage(DOWNLOAD_ARCHIVE, query)),
    ),
    downloadTask: download((call, { id, task }) => downloadTask(call, id, task)),
  };
}
