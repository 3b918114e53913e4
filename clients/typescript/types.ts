/** The API's types under short names. They are generated from the OpenAPI document. */
import type { components, operations } from './generated/openapi.js';

export type { components, operations, paths } from './generated/openapi.js';

type Schemas = components['schemas'];
type QueryOf<Name extends keyof operations> = NonNullable<operations[Name]['parameters']['query']>;

export type Dataset = Schemas['Dataset'];
export type Method = Schemas['Method'];
export type Plan = Schemas['Plan'];
export type Run = Schemas['Run'];
export type RunEvent = Schemas['Event'];
export type Loss = Schemas['Loss'];
export type TreeNode = Schemas['TreeNode'];
export type ErrorCode = Schemas['ErrorCode'];

/** Its `method` decides which `inputs` and `params` it may have. */
export type RunRequest = Schemas['RunRequest'];

export type UploadOptions = QueryOf<'uploadDataset'>;
export type RunFilter = Omit<QueryOf<'listRuns'>, 'page_token'>;
export type ValueOptions = QueryOf<'downloadArtifact'>;
export type FigureOptions = QueryOf<'downloadFigure'>;
export type ArchiveOptions = QueryOf<'downloadArchive'>;

type Nested = number | null | Nested[];

export interface ArrayJson {
  shape: number[];
  /** Nested rows; null is missing. */
  values: Nested[];
  row_labels: string[] | null;
  column_labels: string[] | null;
}

export interface TableJson {
  columns: string[];
  rows: (string | number | boolean | null)[][];
}
