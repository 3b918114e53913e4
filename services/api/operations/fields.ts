/** Builders for the schemas of requests and replies. */
import Type, { type Static, type TProperties, type TSchema } from 'typebox';
import type { Json } from '../../core/data/value.js';

export const fields = <P extends TProperties>(properties: P, description?: string) =>
  Type.Object(properties, { additionalProperties: false, ...(description && { description }) });

export const oneOf = <const T extends string>(
  values: readonly T[],
  notes: { description?: string; default?: NoInfer<T> } = {},
) => Type.Unsafe<T>({ type: 'string', enum: values, ...notes });

export const nullable = <S extends TSchema>(schema: S, description?: string) =>
  Type.Unsafe<Static<S> | null>({ anyOf: [schema, Type.Null()], ...(description && { description }) });

export const anyObject = <T = Record<string, Json>>(description: string) =>
  Type.Unsafe<T>({ type: 'object', additionalProperties: true, description });

/** Text that PostgreSQL and an HTTP header can hold: no control characters, no halves of surrogate pairs. */
export const line = (maxLength: number, description?: string) =>
  Type.String({
    maxLength,
    pattern: '^[^\\u0000-\\u001f\\u007f\\ud800-\\udfff]*$',
    ...(description && { description }),
  });
