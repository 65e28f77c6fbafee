import { MASK, Strict } from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { readInput } from '../frame/input.ts';
import { changingRoute, DONE, MANAGING, READING, svixRoute } from '../frame/route.ts';
import { saveEndpoint } from './change.ts';
import { Headers, shownTo } from './definition.ts';
import { endpointIn, heldEndpointIn } from './store.ts';

const path = '/app/:app/endpoint/:endpoint/headers';

const Names = Type.Array(Type.String());

const HeadersIn = Strict({ headers: Headers }, { title: 'SvixHeadersIn' });

const HeadersPatch = Strict(
  {
    headers: Type.Optional(
      Type.Unsafe<Record<string, string | null>>({
        type: 'object',
        additionalProperties: { type: ['string', 'null'] },
        description: 'A null removes one.',
      }),
    ),
    deleteHeaders: Type.Optional(Names),
  },
  { title: 'SvixHeadersPatch' },
);

export const headerRoutes = [
  svixRoute({
    ...READING,
    path,
    summary: "Show an endpoint's headers",
    answers: {
      200: {
        description: 'Of the secret ones, only the names.',
        schema: Strict({ headers: Headers, sensitive: Names }),
      },
    },
    async handle(call, services) {
      const { endpoint } = await endpointIn(call, services);
      const all = Object.entries(shownTo(call, endpoint.webhook).request.headers ?? {});
      const headers = Object.fromEntries(all.filter(([, value]) => value !== MASK));
      return {
        body: { headers, sensitive: all.filter(([, value]) => value === MASK).map(([name]) => name) },
      };
    },
  }),

  changingRoute({
    ...MANAGING,
    method: 'PUT',
    path,
    summary: "Replace an endpoint's headers",
    body: { schema: HeadersIn },
    answers: DONE,
    async handle(call, services) {
      const { app, endpoint } = await heldEndpointIn(call, services);
      await saveEndpoint(call, services, app, endpoint, readInput(HeadersIn, call.json));
      return { status: 204 };
    },
  }),

  changingRoute({
    ...MANAGING,
    method: 'PATCH',
    path,
    summary: "Add to an endpoint's headers, or remove some",
    body: { schema: HeadersPatch },
    answers: DONE,
    async handle(call, services) {
      const { app, endpoint } = await heldEndpointIn(call, services);
      const { headers, deleteHeaders } = readInput(HeadersPatch, call.json);
      const replaced = new Set(
        [...Object.keys(headers ?? {}), ...(deleteHeaders ?? [])].map((name) => name.toLowerCase()),
      );
      const kept = Object.entries(endpoint.webhook.request.headers ?? {}).filter(
        ([name]) => !replaced.has(name.toLowerCase()),
      );
      const added = Object.entries(headers ?? {}).filter(
        (entry): entry is [string, string] => entry[1] !== null,
      );
      await saveEndpoint(call, services, app, endpoint, { headers: Object.fromEntries([...kept, ...added]) });
      return { status: 204 };
    },
  }),
];
