import { revokePortalLinks, TextOrNull, Time } from '@hooklane/api/host';
import { Strict } from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { removeEndpoint } from '../endpoints/change.ts';
import { holdEndpoints } from '../endpoints/store.ts';
import { RATES, rateView } from '../endpoints/view.ts';
import { Metadata, readInput, uidInPath } from '../frame/input.ts';
import { listed, ListOf, NUMBER, PAGING } from '../frame/paging.ts';
import { changingRoute, DONE, svixRoute } from '../frame/route.ts';
import {
  ApplicationIn,
  ApplicationPatch,
  createApplication,
  mayCreate,
  uidTaken,
  updateApplication,
} from './change.ts';
import {
  type Application,
  applicationIn,
  deleteApplication,
  findApplication,
  listApplications,
  visibleTo,
} from './store.ts';

const Flag = Type.Optional(Type.Boolean());

const ApplicationView = Strict(
  {
    id: Type.String(),
    uid: TextOrNull,
    name: Type.String(),
    metadata: Metadata,
    ...RATES,
    createdAt: Time,
    updatedAt: Time,
  },
  { title: 'SvixApplication' },
);

function applicationView({
  id,
  uid,
  name,
  metadata,
  throttleRate,
  createdAt,
  updatedAt,
}: Application): object {
  return { id, uid: uid ?? null, name, metadata, ...rateView(throttleRate), createdAt, updatedAt };
}

const FOUND = { 200: { description: 'The application.', schema: ApplicationView } };
const FOUND_OR_NEW = { ...FOUND, 201: { description: 'It is new.', schema: ApplicationView } };

const READING = { method: 'GET', scope: 'read', tenants: true } as const;
const CHANGING = { path: '/app/:app', scope: 'manage', tenants: true } as const;

export const applicationRoutes = [
  svixRoute({
    ...READING,
    path: '/app',
    summary: 'List applications',
    query: Strict({
      ...PAGING,
      exclude_apps_with_no_endpoints: Flag,
      exclude_apps_with_disabled_endpoints: Flag,
    }),
    answers: { 200: { description: 'Oldest first.', schema: ListOf(ApplicationView) } },
    handle({ query, caller: { target } }, { db }) {
      const filter = {
        target,
        withEndpoints: query.exclude_apps_with_no_endpoints,
        withEnabledEndpoints: query.exclude_apps_with_disabled_endpoints,
      };
      return listed(query, {
        order: 'ascending',
        position: NUMBER,
        read: (window) => listApplications(db, filter, window),
        positionOf: ({ position }) => position,
        show: (apps) => apps.map(applicationView),
      });
    },
  }),

  changingRoute({
    ...CHANGING,
    method: 'POST',
    path: '/app',
    summary: 'Create an application',
    query: Strict({ get_if_exists: Flag }),
    body: { schema: ApplicationIn },
    answers: FOUND_OR_NEW,
    async handle(call, { db }) {
      const { app, created } = await createApplication(call, db, readInput(ApplicationIn, call.json));
      if (!created && !call.query.get_if_exists) uidTaken(app.target);
      return { status: created ? 201 : 200, body: applicationView(app) };
    },
  }),

  svixRoute({
    ...READING,
    path: '/app/:app',
    summary: 'Show an application',
    answers: FOUND,
    handle: async (call, { db }) => ({ body: applicationView(await applicationIn(call, db)) }),
  }),

  changingRoute({
    ...CHANGING,
    method: 'PUT',
    summary: 'Replace an application, or create it',
    body: { schema: ApplicationIn },
    answers: FOUND_OR_NEW,
    async handle(call, services) {
      const { params, caller } = call;
      const given = readInput(ApplicationIn, call.json);
      let found = await findApplication(services.db, params.app, { hold: true });
      if (!found && mayCreate(caller, params.app)) {
        const uid = given.uid ?? uidInPath(params.app);
        const { app, created } = await createApplication(call, services.db, { ...given, uid });
        if (created) return { status: 201, body: applicationView(app) };
        // Another request has made it this very moment.
        found = (await findApplication(services.db, params.app, { hold: true })) ?? uidTaken(uid);
      }
      const whole = { metadata: null, throttleRate: null, ...given };
      return {
        body: applicationView(await updateApplication(call, services, visibleTo(caller, found), whole)),
      };
    },
  }),

  changingRoute({
    ...CHANGING,
    method: 'PATCH',
    summary: 'Change an application',
    body: { schema: ApplicationPatch },
    answers: FOUND,
    async handle(call, services) {
      const given = readInput(ApplicationPatch, call.json);
      const before = await applicationIn(call, services.db, { hold: true });
      return { body: applicationView(await updateApplication(call, services, before, given)) };
    },
  }),

  changingRoute({
    ...CHANGING,
    method: 'DELETE',
    summary: 'Delete an application, with its endpoints and portal links',
    answers: DONE,
    async handle(call, services) {
      const app = await applicationIn(call, services.db, { hold: true });
      for (const endpoint of await holdEndpoints(services, app))
        await removeEndpoint(call, services, endpoint);
      await revokePortalLinks(call, services, { target: app.target });
      await deleteApplication(services.db, app);
      await call.audit({
        action: 'application.deleted',
        subject: app.id,
        target: app.target,
        detail: app.name,
      });
      return { status: 204 };
    },
  }),
];
