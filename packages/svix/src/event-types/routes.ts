import { type Call, notFound, type Reply, Time } from '@hooklane/api/host';
import { ConflictError, EventName, LIMITS, RawJson, Strict, validated, valueAt } from '@hooklane/core';
import type { Transaction } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { changed, type Given, readInput, Text } from '../frame/input.ts';
import { listed, ListOf, PAGING } from '../frame/paging.ts';
import { changingRoute, DONE, READING, svixRoute } from '../frame/route.ts';
import { expungeType, holdType, readTypes, saveType, type SvixType } from './store.ts';

const Flag = Type.Optional(Type.Boolean());
const Schemas = Type.Unsafe<object>({ type: 'object', additionalProperties: { type: 'object' } });

const Named = Strict({ name: EventName });
const Details = { description: Text, schemas: Type.Optional(Schemas), archived: Flag, deprecated: Flag };
const TypeIn = Strict({ name: EventName, ...Details }, { title: 'SvixEventTypeIn' });
const TypeUpdate = Strict(Details, { title: 'SvixEventTypeUpdate' });
const TypePatch = Type.Partial(TypeUpdate, { title: 'SvixEventTypePatch' });

const TypeView = Strict(
  {
    ...TypeIn.properties,
    schemas: Type.Unsafe({ type: ['object', 'null'] }),
    createdAt: Time,
    updatedAt: Time,
  },
  { title: 'SvixEventType' },
);

function typeView({ schemas, ...type }: SvixType, withContent = true): object {
  return { ...type, schemas: schemas && withContent ? new RawJson(schemas) : null };
}

const CLEARED = { schemas: null, archived: null, deprecated: null };

async function save(
  { json, audit }: Call<never>,
  tx: Transaction,
  name: string,
  before: SvixType | undefined,
  given: Given<typeof TypePatch>,
): Promise<Reply> {
  const saved = await saveType(tx, {
    name,
    description: changed(given.description, before?.description) ?? '',
    schemas: changed(given.schemas && valueAt(json, ['schemas']), before?.schemas),
    archived: changed(given.archived, before?.archived) ?? false,
    deprecated: changed(given.deprecated, before?.deprecated) ?? false,
  });
  await audit({ action: before ? 'event-type.updated' : 'event-type.created', subject: name });
  return { status: before ? 200 : 201, body: typeView(saved) };
}

const noType = (): never => notFound('event type with this name');

/** A name can hold anything, and its bytes sort as it should. */
const positionOf = ({ name }: SvixType): string => Buffer.from(name).toString('hex');

const FOUND = { 200: { description: 'The event type.', schema: TypeView } };
const NEW = { 201: { description: 'It is new.', schema: TypeView } };
const limit = { bytes: LIMITS.definitionBytes, of: 'event type' };

// One catalogue serves every tenant: all may read it, and none may change it.
const CHANGING = { path: '/event-type/:name', scope: 'manage' } as const;

export const eventTypeRoutes = [
  svixRoute({
    ...READING,
    path: '/event-type',
    summary: 'List event types',
    query: Strict({ ...PAGING, include_archived: Flag, with_content: Flag }),
    answers: { 200: { description: 'By name.', schema: ListOf(TypeView) } },
    handle: ({ query }, { db }) =>
      listed(query, {
        order: 'ascending',
        position: /^[0-9a-f]+$/,
        async read({ direction, past, limit }) {
          const precedes = (a: string, b: string): boolean => (direction === 'asc' ? a < b : a > b);
          return (await readTypes(db))
            .filter(
              (type) =>
                (query.include_archived || !type.archived) && (!past || precedes(past, positionOf(type))),
            )
            .sort((a, b) => (precedes(positionOf(a), positionOf(b)) ? -1 : 1))
            .slice(0, limit);
        },
        positionOf,
        show: (types) => types.map((type) => typeView(type, query.with_content ?? false)),
      }),
  }),

  changingRoute({
    ...CHANGING,
    method: 'POST',
    path: '/event-type',
    summary: 'Create an event type, or bring back an archived one',
    body: { schema: TypeIn, limit },
    answers: NEW,
    async handle(call, { db }) {
      const { name, ...given } = readInput(TypeIn, call.json);
      const before = await holdType(db, name);
      if (before && !before.archived)
        throw new ConflictError(`The event type ${JSON.stringify(name)} already exists`);
      return save(call, db, name, undefined, given);
    },
  }),

  svixRoute({
    ...READING,
    path: '/event-type/:name',
    summary: 'Show an event type',
    answers: FOUND,
    handle: async ({ params }, { db }) => ({
      body: typeView((await readTypes(db, params.name))[0] ?? noType()),
    }),
  }),

  changingRoute({
    ...CHANGING,
    method: 'PUT',
    summary: 'Replace an event type, or create it',
    body: { schema: TypeUpdate, limit },
    answers: { ...FOUND, ...NEW },
    async handle(call, { db }) {
      const { name } = validated(Named, { name: call.params.name });
      return save(call, db, name, await holdType(db, name), {
        ...CLEARED,
        ...readInput(TypeUpdate, call.json),
      });
    },
  }),

  changingRoute({
    ...CHANGING,
    method: 'PATCH',
    summary: 'Change an event type',
    body: { schema: TypePatch, limit },
    answers: FOUND,
    async handle(call, { db }) {
      const before = (await holdType(db, call.params.name)) ?? noType();
      return save(call, db, before.name, before, readInput(TypePatch, call.json));
    },
  }),

  changingRoute({
    ...CHANGING,
    method: 'DELETE',
    summary: 'Archive an event type, or with `expunge` remove it',
    query: Strict({ expunge: Flag }),
    answers: DONE,
    async handle({ params, query, audit }, { db }) {
      const type = (await holdType(db, params.name)) ?? noType();
      await (query.expunge ? expungeType(db, type.name) : saveType(db, { ...type, archived: true }));
      await audit({ action: 'event-type.deleted', subject: type.name });
      return { status: 204 };
    },
  }),
];
