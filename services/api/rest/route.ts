/** A route is declared once: the server and the OpenAPI document are both made from the declaration. */
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Static, TSchema } from 'typebox';
import type { Call, Service } from '../operations/call.js';

/** Schemas by media type. */
export type Content = Record<string, { schema: object }>;

export interface Exchange<Query> {
  call: Call;
  /** Checked, with defaults filled in. */
  query: Query;
  /** The values in the path, by the names in its braces. */
  path: Record<string, string>;
  request: FastifyRequest;
  reply: FastifyReply;
}

export interface Route<Query extends TSchema = TSchema> {
  method: 'GET' | 'POST' | 'DELETE';
  path: string;
  operationId: string;
  tag: 'Datasets' | 'Methods' | 'Runs' | 'Service';
  summary: string;
  description?: string;
  query?: Query;
  headers?: Record<string, TSchema>;
  /** The handler reads the body from `request.raw`. */
  body?: Content;
  /** The successful ones, by status. Every error is a problem document. */
  responses: Record<number, { description: string; content?: Content }>;
  /** Returns the JSON to send, or `reply` once it has been sent. */
  handle(exchange: Exchange<Static<Query>>): unknown;
}

/** A route that is not a call of any project, and so takes no API key. */
export interface OpenRoute extends Omit<Route, 'handle'> {
  answer(exchange: { service: Service; request: FastifyRequest; reply: FastifyReply }): unknown;
}

export const route = <Query extends TSchema>(declared: Route<Query>): Route => declared as unknown as Route;

export const jsonOf = (schema: object): Content => ({ 'application/json': { schema } });

export const BINARY = { type: 'string', format: 'binary' };

export const filesOf = (...mediaTypes: string[]): Content =>
  Object.fromEntries(mediaTypes.map((mediaType) => [mediaType, { schema: BINARY }]));

export const ok = (description: string, schema: object): Route['responses'] => ({
  200: { description, content: jsonOf(schema) },
});
