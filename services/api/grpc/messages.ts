/** Where the protobuf messages differ from the JSON of the operations: inputs, statuses and absent fields. */
import type { Static, TSchema } from 'typebox';
import { FactordError } from '../../core/errors.js';
import type { Reference, References } from '../../core/store/records.js';
import { readRequest } from '../operations/call.js';
import { type Input, type RunStatus, runStatusToJSON } from './generated/factord/v1/runs.js';

/** Proto3 cannot tell an empty or zero field from an absent one. */
export function present(message: object): Record<string, unknown> {
  return Object.fromEntries(Object.entries(message).filter(([, value]) => ![undefined, '', 0, false].includes(value)));
}

export function readMessage<S extends TSchema>(schema: S, message: object): Static<S> {
  return readRequest(schema, present(message));
}

function referenceOf({ items, ...fields }: Input): unknown {
  const given = present(fields);
  if (items.length === 0) return Object.keys(given).length > 1 ? given : fields.ref;
  if (Object.keys(given).length === 0) return items.map(referenceOf);
  throw new FactordError(
    'invalid_input',
    'An input with items takes no ref, transpose or name. Set them on its items.',
  );
}

export function referencesOf(inputs: Record<string, Input>): object {
  return Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, referenceOf(input)]));
}

function inputOf(reference: Reference | Reference[]): object {
  if (Array.isArray(reference)) return { items: reference.map(inputOf) };
  return typeof reference === 'string' ? { ref: reference } : reference;
}

export function statusName(status: RunStatus): string {
  return status === 0 ? '' : runStatusToJSON(status).replace('RUN_STATUS_', '').toLowerCase();
}

/** A run, plan, event or request in the form that `fromJSON` takes. */
export function toMessage(resource: object): object {
  const { status, inputs } = resource as { status?: string; inputs?: References };
  const inputEntries = Object.entries(inputs ?? {}).map(([name, input]) => [name, inputOf(input)]);
  return {
    ...resource,
    status: status && `RUN_STATUS_${status.toUpperCase()}`,
    inputs: Object.fromEntries(inputEntries),
  };
}
