/** Builders for a method's inputs, and the types in which it receives them. */
import type { StreamedArray } from '../../core/data/row-blocks.js';
import type { CollectionSummary, NumbersSummary, Summary, TableSummary } from '../../core/data/summary.js';
import type { Collection, Graph, Json, LabelledArray, Table, Value } from '../../core/data/value.js';

/** A finished run as the input of another, with the artifacts that the input's declaration asks for. */
export interface Model<Artifact = Value> {
  kind: 'model';
  method: string;
  params: Record<string, Json>;
  metrics: Record<string, Json>;
  artifacts: Record<string, Artifact>;
}

export interface InputSpec {
  /** `any` takes each kind of value as it is. */
  kind: 'matrix' | 'graph' | 'table' | 'collection' | 'any' | 'model';
  description: string;
  optional?: boolean;
  /** Takes one or more. A collection given for a list of matrices stands for its top-level matrices. */
  list?: boolean;
  /** The numbers of axes that a matrix may have; [2] by default. */
  axes?: readonly number[];
  nonNegative?: boolean;
  /** Whether NaN cells are accepted. Infinite ones never are. */
  missing?: boolean;
  /** For a matrix: the parameter that, if true, has it stay on disk. The method then reads it by `rowBlocks`. */
  streamedIf?: string;
  /** For a model: each accepted method, with the artifacts to load from its run. */
  models?: Record<string, readonly string[]>;
}

export type InputSpecs = Record<string, InputSpec>;

/** An item of a list input. `name` is the one in the request, else that of its file, part or artifact. */
export type Named<T> = T & { name: string };

interface ValueOfKind {
  matrix: LabelledArray;
  graph: Graph;
  table: Table;
  collection: Collection;
  any: Value;
  model: Model;
}

interface SummaryOfKind {
  matrix: NumbersSummary;
  graph: NumbersSummary;
  table: TableSummary;
  collection: CollectionSummary;
  any: Summary;
  model: Model<Summary>;
}

/** For an item of a list that was a part of a collection: the whole, whose other parts may annotate it. */
export interface Origin<Whole> {
  origin?: { collection: Whole; part: string };
}

type Received<S extends InputSpec, T, Whole> =
  (S extends { list: true } ? (Named<T> & Origin<Whole>)[] : T) | (S extends { optional: true } ? undefined : never);

type ValueOf<S extends InputSpec> = S extends { streamedIf: string } ? StreamedArray : ValueOfKind[S['kind']];

export type Inputs<I extends InputSpecs> = {
  [Name in keyof I]: Received<I[Name], ValueOf<I[Name]>, Collection>;
};

export type InputSummaries<I extends InputSpecs> = {
  [Name in keyof I]: Received<I[Name], SummaryOfKind[I[Name]['kind']], CollectionSummary>;
};

/** Inputs as a request gives them, before they are checked against a spec. */
export type Given<T> = Record<string, T | Model<T> | (T & { name?: string })[] | undefined>;
