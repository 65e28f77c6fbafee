// Generated from the OpenAPI document by `npm run docs:openapi`.
import type { Link } from './events.ts';

export interface EventTypeList {
  _embedded: { eventTypes: EventType[] };
  _links: Record<string, Link | Link[]>;
}

export interface EventType {
  name: string;
  description?: string;
  /** A sample payload. */
  example?: unknown;
  /** A JSON Schema, enforced on publish. */
  schema?: Record<string, unknown> | boolean;
  builtIn: boolean;
  _links: Record<string, Link | Link[]>;
}

export interface EventTypeDefinition {
  description?: string;
  /** A sample payload. */
  example?: unknown;
  /** A JSON Schema, enforced on publish. */
  schema?: Record<string, unknown> | boolean;
}
