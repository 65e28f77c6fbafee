export type Who = 'everybody' | 'any key' | 'read' | 'publish' | 'manage' | 'admin';

/**
 * What a key with a target gets. `own`: 404 for what is another's. `within`: an answer that is limited to its target.
 * `shared`: the same as everybody. `refused`: 403.
 */
export type Tenancy = 'own' | 'within' | 'shared' | 'refused';

/** Written by hand and not read from the routes, so that opening one up takes two changes. */
export const WHO_MAY: Record<string, [Who, Tenancy]> = {
  'POST /events': ['publish', 'within'],
  'POST /events/batch': ['publish', 'within'],
  'GET /events': ['read', 'within'],
  'GET /events/:id': ['read', 'own'],

  'GET /event-types': ['read', 'shared'],
  'GET /event-types/:name': ['read', 'shared'],
  'PUT /event-types/:name': ['manage', 'refused'],
  'DELETE /event-types/:name': ['manage', 'refused'],

  'GET /webhooks': ['read', 'within'],
  'POST /webhooks': ['manage', 'within'],
  'POST /webhooks/preview': ['manage', 'within'],
  'POST /webhooks/execute': ['manage', 'within'],
  'GET /webhooks/:uuid': ['read', 'own'],
  'PUT /webhooks/:uuid': ['manage', 'own'],
  'DELETE /webhooks/:uuid': ['manage', 'own'],
  'GET /webhook/:uuid': ['read', 'own'],
  'PUT /webhook/:uuid': ['manage', 'own'],
  'DELETE /webhook/:uuid': ['manage', 'own'],
  'POST /webhooks/:uuid/ping': ['manage', 'own'],
  'POST /webhooks/:uuid/execute': ['manage', 'own'],
  'GET /webhooks/:uuid/status': ['read', 'own'],
  'POST /webhooks/:uuid/resume': ['manage', 'own'],
  'GET /webhooks/:uuid/secret': ['manage', 'own'],
  'PUT /webhooks/:uuid/secret': ['manage', 'own'],
  'POST /webhooks/:uuid/secret/rotate': ['manage', 'own'],

  'GET /triggered-webhooks': ['read', 'within'],
  'GET /webhooks/:uuid/deliveries': ['read', 'own'],
  'GET /triggered-webhooks/:uuid': ['read', 'own'],
  'GET /triggered-webhooks/:uuid/logs': ['read', 'own'],
  'POST /triggered-webhooks/:uuid/retry': ['manage', 'own'],
  'POST /webhooks/:uuid/replay': ['manage', 'own'],

  'POST /api-keys': ['admin', 'within'],
  'GET /api-keys': ['admin', 'within'],
  'DELETE /api-keys/:id': ['admin', 'own'],
  'GET /me': ['any key', 'within'],
  'GET /audit': ['admin', 'within'],

  'GET /stats': ['read', 'within'],
  'GET /metrics': ['read', 'refused'],
  'GET /healthz': ['everybody', 'shared'],
  'GET /readyz': ['everybody', 'shared'],
  'GET /openapi.json': ['everybody', 'shared'],
};
