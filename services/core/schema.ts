import type { TSchema } from 'typebox';
import { Check } from 'typebox/schema';
import { type ErrorCode, FactordError } from './errors.js';
import type { Keywords } from './keywords.js';
import { quote, suggest } from './wording.js';

export type { Keywords };

/** What a schema accepts, in words: `an integer ≥ 1 or "auto" or null`. */
export function describeSchema(schema: Keywords): string {
  if (schema.anyOf) return schema.anyOf.map(describeSchema).join(' or ');
  if (schema.enum) return `one of ${schema.enum.map(quote).join(', ')}`;
  if ('const' in schema) return quote(schema.const);
  switch (schema.type) {
    case 'integer':
      return `an integer${describeRange(schema)}`;
    case 'number':
      return `a number${describeRange(schema)}`;
    case 'boolean':
      return 'true or false';
    case 'string': {
      const length = schema.maxLength ? ` of at most ${schema.maxLength} characters` : '';
      return `a text${length}${schema.pattern ? ` matching ${schema.pattern}` : ''}`;
    }
    case 'array':
      return `a list${describeLength(schema)}${schema.items ? ` (each ${describeSchema(schema.items)})` : ''}`;
    case 'object':
      return 'an object';
    default:
      return schema.type ?? 'any value';
  }
}

function describeRange({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }: Keywords): string {
  const bounds = Object.entries({ '≥': minimum, '>': exclusiveMinimum, '≤': maximum, '<': exclusiveMaximum });
  return bounds
    .filter(([, bound]) => bound !== undefined)
    .map(([sign, bound]) => ` ${sign} ${bound}`)
    .join(' and');
}

function describeLength({ minItems, maxItems }: Keywords): string {
  if (maxItems === undefined) return minItems ? ` of ${minItems} or more` : '';
  return minItems === maxItems ? ` of ${maxItems}` : ` of ${minItems ?? 0} to ${maxItems}`;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * Returns `value` with every default filled in, or throws an error that names the field at fault.
 * Nothing is coerced, and an unknown field is an error.
 */
export function conform(schema: TSchema, value: unknown, path: string, code: ErrorCode = 'invalid_request'): unknown {
  const keywords = schema as Keywords;
  const branches = keywords.anyOf ?? [keywords];
  // Descend where the value's type leaves one candidate, so that the message names the innermost field.
  const objects = branches.filter((branch) => branch.properties);
  if (isObject(value) && objects.length === 1) return conformFields(objects[0], value, path, code);
  const lists = branches.filter((branch) => branch.items);
  const items = Array.isArray(value) && lists.length === 1 ? lists[0].items : undefined;
  const filled = items ? (value as unknown[]).map((item, i) => conform(items, item, `${path}[${i}]`, code)) : value;
  if (Check(schema, filled)) return filled;
  throw new FactordError(code, `${path || 'The request'} must be ${describeSchema(keywords)}; found ${quote(value)}.`);
}

function conformFields(schema: Keywords, given: Record<string, unknown>, path: string, code: ErrorCode): object {
  const { properties = {}, required = [] } = schema;
  const at = (name: string): string => (path ? `${path}.${name}` : name);
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(properties, name));
  if (unknown !== undefined) {
    throw new FactordError(code, `Unknown field ${quote(at(unknown))}. ${suggest(unknown, Object.keys(properties))}`);
  }
  const filled: Record<string, unknown> = {};
  for (const [name, property] of Object.entries(properties)) {
    const value = given[name] === undefined ? property.default : given[name];
    if (value !== undefined) filled[name] = conform(property, value, at(name), code);
    else if (required.includes(name)) {
      throw new FactordError(code, `${at(name)} is required: give ${describeSchema(property)}.`);
    }
  }
  return filled;
}
