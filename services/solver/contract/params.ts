/** Builders for parameter schemas. A parameter without a `default` is required. */
import Type, { type Static, type TSchema, type TUnsafe } from 'typebox';

interface Notes<T> {
  description?: string;
  default?: T;
}

interface Range {
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
}

export type ParamSchemas = Record<string, TSchema>;

/** Parameters as a method receives them: every default is filled in. */
export type Params<P extends ParamSchemas> = { [Name in keyof P]: Static<P[Name]> };

export const param = {
  integer: (options: Notes<number> & Range = {}) => Type.Integer({ ...options }),

  number: (options: Notes<number> & Range = {}) => Type.Number({ ...options }),

  boolean: (options: Notes<boolean> = {}) => Type.Boolean({ ...options }),

  text: (options: Notes<string> = {}) => Type.String({ ...options }),

  choice: <const T extends string>(values: readonly T[], notes: Notes<NoInfer<T>> = {}) =>
    Type.Unsafe<T>({ type: 'string', enum: values, ...notes }),

  list: <S extends TSchema>(items: S, options: Notes<Static<S>[]> & { minItems?: number; maxItems?: number } = {}) =>
    Type.Unsafe<Static<S>[]>({ type: 'array', items, ...options }),

  /** An object whose keys are the user's own names, such as those of a list input's items. */
  byName: <S extends TSchema>(values: S) =>
    Type.Unsafe<Record<string, Static<S>>>({ type: 'object', additionalProperties: values }),

  either: <const S extends readonly TSchema[]>(schemas: S, notes: Notes<Static<S[number]>> = {}) =>
    Type.Unsafe<Static<S[number]>>({ anyOf: schemas, ...notes }),

  /** `schema` or null, and null by default. The description should say what null means. */
  optional: <S extends TSchema>(schema: S, notes: Notes<Static<S> | null> = {}) =>
    Type.Unsafe<Static<S> | null>({
      anyOf: [...((schema as { anyOf?: TSchema[] }).anyOf ?? [schema]), Type.Null()],
      default: null,
      ...notes,
    }),

  /** Nested parameters; give `default: {}` if all of them have defaults. */
  group: <P extends ParamSchemas>(properties: P, notes: Notes<Partial<Params<P>>> = {}): TUnsafe<Params<P>> =>
    Type.Unsafe<Params<P>>({
      type: 'object',
      properties,
      required: Object.keys(properties).filter((name) => !('default' in properties[name])),
      additionalProperties: false,
      ...notes,
    }),
};
