import { LIMITS, Strict } from '@hooklane/core';
import { applicationIn } from '../applications/store.ts';
import { isId } from '../frame/ids.ts';
import { readInput, uidInPath } from '../frame/input.ts';
import { listed, ListOf, NUMBER, PAGING } from '../frame/paging.ts';
import { changingRoute, DONE, MANAGING, READING, svixRoute } from '../frame/route.ts';
import { removeEndpoint, saveEndpoint } from './change.ts';
import { type EndpointChange, EndpointIn, EndpointPatch } from './definition.ts';
import { endpointIn, heldEndpointIn, holdEndpoints, listEndpoints } from './store.ts';
import { EndpointView, endpointView } from './view.ts';

const ENDPOINTS = '/app/:app/endpoint';
const path = `${ENDPOINTS}/:endpoint` as const;
const limit = { bytes: LIMITS.definitionBytes, of: 'endpoint' };

const FOUND = { 200: { description: 'The endpoint.', schema: EndpointView } };
const NEW = { 201: { description: 'It is new.', schema: EndpointView } };

/** What a PUT clears by leaving it out. The uid, the secret and the headers stay. */
const CLEARED = {
  description: null,
  disabled: null,
  eventTypes: null,
  channels: null,
  metadata: null,
  throttleRate: null,
};

export const endpointRoutes = [
  svixRoute({
    ...READING,
    path: ENDPOINTS,
    summary: "List an application's endpoints",
    query: Strict(PAGING),
    answers: { 200: { description: 'Newest first.', schema: ListOf(EndpointView) } },
    async handle(call, services) {
      const app = await applicationIn(call, services.db);
      return listed(call.query, {
        order: 'descending',
        position: NUMBER,
        read: (window) => listEndpoints(services, app, window),
        positionOf: ({ webhook }) => webhook.id,
        show: (endpoints) => endpoints.map((endpoint) => endpointView(call, endpoint)),
      });
    },
  }),

  changingRoute({
    ...MANAGING,
    method: 'POST',
    path: ENDPOINTS,
    summary: 'Create an endpoint',
    body: { schema: EndpointIn, limit },
    answers: NEW,
    async handle(call, services) {
      const app = await applicationIn(call, services.db, { hold: true });
      const endpoint = await saveEndpoint(call, services, app, undefined, readInput(EndpointIn, call.json));
      return { status: 201, body: endpointView(call, endpoint) };
    },
  }),

  svixRoute({
    ...READING,
    path,
    summary: 'Show an endpoint',
    answers: FOUND,
    handle: async (call, services) => ({
      body: endpointView(call, (await endpointIn(call, services)).endpoint),
    }),
  }),

  changingRoute({
    ...MANAGING,
    method: 'PUT',
    path,
    summary: 'Replace an endpoint, or create it',
    body: { schema: EndpointIn, limit },
    answers: { ...FOUND, ...NEW },
    async handle(call, services) {
      const name = call.params.endpoint;
      const app = await applicationIn(call, services.db, { hold: true });
      const given: EndpointChange = { ...CLEARED, ...readInput(EndpointIn, call.json) };
      const [before] = await holdEndpoints(services, app, name);
      if (!before && !isId('ep', name)) given.uid ??= uidInPath(name);
      const endpoint = await saveEndpoint(call, services, app, before, given);
      return { status: before ? 200 : 201, body: endpointView(call, endpoint) };
    },
  }),

  changingRoute({
    ...MANAGING,
    method: 'PATCH',
    path,
    summary: 'Change an endpoint',
    body: { schema: EndpointPatch, limit },
    answers: FOUND,
    async handle(call, services) {
      const { app, endpoint } = await heldEndpointIn(call, services);
      const saved = await saveEndpoint(call, services, app, endpoint, readInput(EndpointPatch, call.json));
      return { body: endpointView(call, saved) };
    },
  }),

  changingRoute({
    ...MANAGING,
    method: 'DELETE',
    path,
    summary: 'Delete an endpoint',
    answers: DONE,
    async handle(call, services) {
      await removeEndpoint(call, services, (await heldEndpointIn(call, services)).endpoint);
      return { status: 204 };
    },
  }),
];
