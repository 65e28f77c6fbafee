import { isUtf8 } from 'node:buffer';
import { addAuditEntry } from '@hooklane/store';
import express, {
  type Express,
  type NextFunction,
  type Request,
  type RequestHandler,
  type Response,
} from 'express';
import { createGate, type Gate } from '../access/gate.ts';
import { failuresAt } from '../guest.ts';
import { dashboard, portal } from '../operations/dashboard.ts';
import type { Services } from '../services.ts';
import { baseOf } from './base.ts';
import { HttpError } from './errors.ts';
import { NO_BODY, readBody } from './read-body.ts';
import { readQuery } from './read-query.ts';
import { respond } from './respond.ts';
import type { Reply, Route } from './route.ts';

const UNMATCHED = { path: '(no route)' };

/** Every route passes the gate: there is no other way to mount one. The first route that fits a request gets it. */
export function createApp(routes: Route[], services: Services): Express {
  const app = express();
  app.disable('x-powered-by').set('query parser', false).set('trust proxy', services.settings.trustProxy);
  const gate = createGate(services);

  // A browser gets the dashboard, which asks for a key by itself.
  app.get('/', (request, response, next) =>
    request.accepts('json', 'html') === 'html' ? response.redirect('ui/') : next(),
  );
  for (const route of routes) {
    app[route.method.toLowerCase() as Lowercase<Route['method']>](route.path, (request, response) =>
      respond(services, route, request, response, () => call(route, request, gate, services)),
    );
  }
  app.use('/ui', dashboard());
  app.use('/portal', portal(services.settings));

  const hintFor = ({ path }: Request): string => {
    const hint = failuresAt(path, services.guests)?.unknownRoute;
    return hint ? `. ${hint}` : '';
  };
  const answer =
    (route: Pick<Route, 'path'>, work: (request: Request) => Reply): RequestHandler =>
    (request, response) =>
      respond(services, route, request, response, async () => work(request));
  for (const path of new Set(routes.map((route) => route.path))) {
    const methods = routes.filter((route) => route.path === path).map(({ method }) => method);
    app.all(
      path,
      answer({ path }, (request) => otherMethod(request, methods, hintFor(request))),
    );
  }
  app.use(
    answer(UNMATCHED, (request) => {
      throw new HttpError(404, `No route at this address was found${hintFor(request)}`);
    }),
  );
  app.use((error: Error, request: Request, response: Response, _next: NextFunction) =>
    respond(services, UNMATCHED, request, response, () => Promise.reject(ownError(error))),
  );
  return app;
}

/** Express refuses a path that it cannot decode, and a range or a condition that a file cannot meet. */
function ownError(error: Error & { status?: number }): Error {
  if (error.name === 'URIError')
    return new HttpError(400, 'The path is not valid: percent-encode it as UTF-8');
  return error.status && error.status < 500 ? new HttpError(error.status, error.message) : error;
}

/** Node reads a header's bytes as Latin-1, which is what some clients send. Most send UTF-8. */
function headerText(value: string | undefined): string | undefined {
  if (value === undefined || !/[\x80-\xff]/.test(value)) return value;
  const bytes = Buffer.from(value, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : value;
}

async function call(route: Route, request: Request, gate: Gate, services: Services): Promise<Reply> {
  const caller = await gate(route, request);
  const params = request.params as Record<string, string>;
  for (const [name, value] of Object.entries(params)) {
    if (/\p{Cc}/u.test(value))
      throw new HttpError(400, `The ${name} in the path cannot contain control characters`);
  }
  const base = baseOf(request, services);
  return route.handle(
    {
      caller,
      base,
      params: params as never,
      url: base + request.originalUrl,
      query: (route.query ? readQuery(route.query, request.originalUrl) : {}) as never,
      request,
      ...(route.body && !route.body.otherTypes ? await readBody(request, route.body) : NO_BODY),
      header: (name) => headerText(request.get(name)),
      audit: (entry, on = services.db) =>
        addAuditEntry(on, { ...entry, actor: caller.name, keyId: caller.keyId }),
    },
    services,
  );
}

function otherMethod({ method }: Request, methods: string[], hint: string): Reply {
  const headers = { allow: [...methods, 'OPTIONS'].join(', ') };
  if (method === 'OPTIONS') return { status: 200, headers };
  throw new HttpError(
    405,
    `This address does not take ${method}: use ${methods.join(' or ')}${hint}`,
    headers,
  );
}
