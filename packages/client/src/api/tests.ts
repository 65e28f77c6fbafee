// Generated from the OpenAPI document by `npm run docs:openapi`.
import type { NewEvent, Link } from './events.ts';

export interface ExecuteOptions {
  event?: NewEvent;
  silent?: boolean;
  secure?: boolean;
}

export interface Execution {
  success: boolean;
  request?: {
    headers: Record<string, string>;
    /** Parsed if it is JSON. */
    body?: unknown;
    /** Path and query. */
    url: string;
  };
  response?: {
    status: number;
    headers: Record<string, string>;
    /** Parsed if it is JSON. */
    body?: unknown;
  };
  error?: { message: string };
  /** Why there is no response or error here. */
  message?: string;
  logs: string;
  _links: Record<string, Link | Link[]>;
}
