import { GUESTS } from './who-may-guests.ts';

export type Who = 'everybody' | 'any key' | 'read' | 'publish' | 'manage' | 'admin';

/**
 * What a key with a target gets. `own`: 404 for what is another's. `within`: an answer that is limited to its target.
 * `shared`: the same as everybody. `refused`: 403. `itself`: it ends a portal token, and does nothing to a key.
 */
export type Tenancy = 'own' | 'within' | 'shared' | 'refused' | 'itself';

/** A row that ends in `portal` is open to a link's token. Every other route refuses one. */
export type Access = Record<string, [Who, Tenancy, 'portal'?]>;

/** Written out and not read from the routes, so that opening one up takes two changes. */
export const WHO_MAY: Access = {
  ...GUESTS,

  'POST /events': ['publish', 'within'],
  'POST /events/batch': ['publish', 'within'],
  'GET /events': ['read', 'within'],
  'GET /events/:id': ['read', 'own'],
  'GET /events/:id/near-misses': ['read', 'own'],
  'DELETE /events/:id/payload': ['manage', 'own'],

  'GET /event-types': ['read', 'shared', 'portal'],
  'GET /event-types/:name': ['read', 'shared', 'portal'],
  'PUT /event-types/:name': ['manage', 'refused'],
  'DELETE /event-types/:name': ['manage', 'refused'],

  'GET /webhooks': ['read', 'within', 'portal'],
  'POST /webhooks': ['manage', 'within', 'portal'],
  'POST /webhooks/preview': ['manage', 'within', 'portal'],
  'POST /webhooks/execute': ['manage', 'within', 'portal'],
  'GET /webhooks/:uuid': ['read', 'own', 'portal'],
  'PUT /webhooks/:uuid': ['manage', 'own', 'portal'],
  'DELETE /webhooks/:uuid': ['manage', 'own', 'portal'],
  'GET /webhook/:uuid': ['read', 'own', 'portal'],
  'PUT /webhook/:uuid': ['manage', 'own', 'portal'],
  'DELETE /webhook/:uuid': ['manage', 'own', 'portal'],
  'POST /webhooks/:uuid/ping': ['manage', 'own', 'portal'],
  'POST /webhooks/:uuid/execute': ['manage', 'own', 'portal'],
  'GET /webhooks/:uuid/status': ['read', 'own', 'portal'],
  'POST /webhooks/:uuid/pause': ['manage', 'own', 'portal'],
  'POST /webhooks/:uuid/resume': ['manage', 'own', 'portal'],
  'GET /webhooks/:uuid/secret': ['manage', 'own', 'portal'],
  'PUT /webhooks/:uuid/secret': ['manage', 'own', 'portal'],
  'POST /webhooks/:uuid/secret/rotate': ['manage', 'own', 'portal'],

  'GET /triggered-webhooks': ['read', 'within', 'portal'],
  'GET /webhooks/:uuid/deliveries': ['read', 'own', 'portal'],
  'GET /triggered-webhooks/:uuid': ['read', 'own', 'portal'],
  'GET /triggered-webhooks/:uuid/logs': ['read', 'own', 'portal'],
  'POST /triggered-webhooks/:uuid/retry': ['manage', 'own', 'portal'],
  'POST /triggered-webhooks/:uuid/cancel': ['manage', 'own', 'portal'],
  'POST /webhooks/:uuid/replay': ['manage', 'own', 'portal'],
  'POST /webhooks/:uuid/cancel': ['manage', 'own', 'portal'],
  'GET /runs': ['read', 'within', 'portal'],
  'GET /runs/:id': ['read', 'own', 'portal'],
  'POST /runs/:id/stop': ['manage', 'own', 'portal'],

  'POST /api-keys': ['admin', 'within'],
  'GET /api-keys': ['admin', 'within'],
  'DELETE /api-keys/:id': ['admin', 'own'],
  'POST /portal-links': ['manage', 'within'],
  'GET /portal-links': ['manage', 'within'],
  'DELETE /portal-links/:id': ['manage', 'own'],
  'GET /me': ['any key', 'within', 'portal'],
  'GET /audit': ['admin', 'within'],

  'GET /stats': ['read', 'within'],
  'GET /metrics': ['read', 'refused'],
  'GET /healthz': ['everybody', 'shared'],
  'GET /readyz': ['everybody', 'shared'],
  'GET /problems/:type': ['everybody', 'shared'],
  'GET /openapi.json': ['everybody', 'shared'],
};
