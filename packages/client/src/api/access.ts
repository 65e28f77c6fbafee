// Generated from the OpenAPI document by `npm run docs:openapi`.
import type { Link } from './events.ts';

export interface NewApiKey {
  name: string;
  scopes: ('read' | 'publish' | 'manage' | 'admin')[];
  /** Limits the key to one tenant. */
  target?: string;
}

export interface CreatedApiKey extends ApiKey {
  key: string;
}

export interface ApiKey {
  id: string;
  name: string;
  scopes: ('read' | 'publish' | 'manage' | 'admin')[];
  target: string | null;
  /** The key's last four characters. */
  hint: string;
  createdAt: string;
}

export interface ApiKeyList {
  _embedded: { apiKeys: ApiKey[] };
  _links: Record<string, Link | Link[]>;
}

export interface Caller {
  name: string;
  scopes: ('read' | 'publish' | 'manage' | 'admin')[];
  target: string | null;
  /** For a link's token. */
  portalLink?: { id: string; readOnly: boolean; dialect: string; expiresAt: string };
}

export interface AuditTrail {
  _embedded: { entries: AuditEntry[] };
  _links: Record<string, Link | Link[]>;
}

export interface AuditEntry {
  id: string;
  at: string;
  /** The name of a key or an account, or `Hooklane` itself. */
  actor: string;
  /** Of the API key or the portal link that was used. */
  keyId?: string;
  action: string;
  /** The uuid, id or name of what was acted on. */
  subject: string;
  target?: string;
  detail?: string;
}

export interface AuditQuery {
  action?: string;
  subject?: string;
  target?: string;
  /** Default: 50. */
  limit?: number;
  /** From the `next` link. */
  cursor?: string;
}
