import type { IncomingMessage } from 'node:http';
import type { JsonText } from '@hooklane/core';
import type { Queryable, Scope } from '@hooklane/store';
import type { Static, TObject, TSchema } from '@sinclair/typebox';
import type { Caller } from '../access/caller.ts';
import type { Services } from '../services.ts';

export type ParamsOf<Path extends string> = Path extends `${string}:${infer Name}/${infer Rest}`
  ? Name | ParamsOf<Rest>
  : Path extends `${string}:${infer Name}`
    ? Name
    : never;

export interface AuditedAction {
  action: string;
  subject: string;
  target?: string;
  detail?: string;
}

/** One request, authenticated and read. */
export interface Call<Param extends string = string, Query = unknown> {
  params: Record<Param, string>;
  query: Query;
  /** Valid JSON. An optional body that was left out is `{}`. */
  json: JsonText;
  /** The same as it was sent, with its whitespace. */
  text: string;
  /** For a route with `otherTypes`, which reads the body itself. */
  request: IncomingMessage;
  caller: Caller;
  /** The API's public address, without a trailing slash. */
  base: string;
  /** The address that was asked for, with its query. */
  url: string;
  header(name: string): string | undefined;
  /** Adds to the audit trail, in the given transaction or on its own. */
  audit(entry: AuditedAction, on?: Queryable): Promise<void>;
}

export interface Reply {
  /** Default: 200. */
  status?: number;
  /** A string is sent as it is, and anything else as JSON. */
  body?: unknown;
  /** Default: HAL. */
  type?: string;
  headers?: Record<string, string>;
  /** Ids for this request's log line. */
  log?: Record<string, unknown>;
}

export interface Answer {
  description: string;
  schema?: TSchema;
  /** Default: HAL. */
  type?: string;
}

/** The one description of a route: it is mounted, guarded, validated and documented from this. */
export interface Route<Path extends string = string, Query extends TObject = TObject> {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  path: Path;
  tag: string;
  summary: string;
  /** `any` takes every authenticated caller, and `public` everybody. */
  scope: Scope | 'any' | 'public';
  /** Set by a route that keeps a key with a target inside that target. Other routes refuse such keys. */
  tenants?: true;
  /** Opens it to a portal link's token, as the engine's routes for webhooks and deliveries are by their path. */
  portal?: true;
  /** Without this, the query is ignored. */
  query?: Query;
  /** The handler validates the body, since some must keep its text. */
  body?: {
    schema: TSchema;
    optional?: true;
    limit?: { bytes: number; of: string };
    /** Other media types that it takes. Its handler then reads `request` itself. */
    otherTypes?: Record<string, TSchema>;
  };
  answers: Record<number, Answer>;
  /** Logged at the debug level, for routes that are polled. */
  quiet?: true;
  handle(call: Call<ParamsOf<Path>, Static<Query>>, services: Services): Promise<Reply> | Reply;
}

export function route<Path extends string, Query extends TObject>(description: Route<Path, Query>): Route {
  return description as unknown as Route;
}
