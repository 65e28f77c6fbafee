import { EventTypeSchema, LIMITS, parseEventType, RawJson, Strict } from '@hooklane/core';
import {
  type CatalogueEntry,
  deleteEventType,
  listEventTypes,
  type Queryable,
  saveEventType,
} from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { notFound } from '../http/errors.ts';
import { Links, Page, path } from '../http/hal.ts';
import { route } from '../http/route.ts';

const TypeView = Strict(
  { name: Type.String(), ...EventTypeSchema.properties, builtIn: Type.Boolean(), _links: Links },
  { title: 'EventType' },
);

function typeView({ name, description, example, schema, builtIn }: CatalogueEntry, base: string): object {
  return {
    name,
    description,
    example: example && new RawJson(example),
    schema: schema && new RawJson(schema),
    builtIn,
    _links: { self: { href: base + path`/event-types/${name}` } },
  };
}

async function typeNamed(db: Queryable, name: string): Promise<CatalogueEntry> {
  return (await listEventTypes(db, name))[0] ?? notFound('event type with this name');
}

// One catalogue serves every tenant: all may read it, and none may change it.
const READING = { method: 'GET', tag: 'Event types', scope: 'read', tenants: true } as const;
const CHANGING = { path: '/event-types/:name', tag: 'Event types', scope: 'manage' } as const;

export const eventTypeRoutes = [
  route({
    ...READING,
    path: '/event-types',
    summary: 'List event types',
    answers: {
      200: { description: 'By name.', schema: Page('EventTypeList', { eventTypes: Type.Array(TypeView) }) },
    },
    async handle({ base, url }, { db }) {
      const eventTypes = (await listEventTypes(db)).map((type) => typeView(type, base));
      return { body: { _embedded: { eventTypes }, _links: { self: { href: url } } } };
    },
  }),

  route({
    ...READING,
    path: '/event-types/:name',
    summary: 'Show an event type',
    answers: { 200: { description: 'The event type.', schema: TypeView } },
    handle: async ({ params, base }, { db }) => ({ body: typeView(await typeNamed(db, params.name), base) }),
  }),

  route({
    ...CHANGING,
    method: 'PUT',
    summary: 'Describe an event type',
    body: { schema: EventTypeSchema, limit: { bytes: LIMITS.definitionBytes, of: 'definition' } },
    answers: {
      200: { description: 'It was replaced.', schema: TypeView },
      201: { description: 'It is new.', schema: TypeView },
    },
    handle({ params: { name }, json, base, audit }, { db }) {
      const type = parseEventType(name, json);
      return db.transaction(async (tx) => {
        const existed = (await listEventTypes(tx, name)).length > 0;
        await saveEventType(tx, type);
        await audit({ action: existed ? 'event-type.updated' : 'event-type.created', subject: name }, tx);
        return { status: existed ? 200 : 201, body: typeView({ ...type, builtIn: false }, base) };
      });
    },
  }),

  route({
    ...CHANGING,
    method: 'DELETE',
    summary: 'Remove an event type',
    answers: { 204: { description: 'Its events can still be published, unchecked.' } },
    handle: ({ params, audit }, { db }) =>
      db.transaction(async (tx) => {
        const { name } = await typeNamed(tx, params.name);
        await deleteEventType(tx, name);
        await audit({ action: 'event-type.deleted', subject: name }, tx);
        return { status: 204 };
      }),
  }),
];
