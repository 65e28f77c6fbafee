import { Name, Strict } from '@hooklane/core';
import { type EventRecord, findEvent } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { targetWithin } from '../access/caller.ts';
import { notFound } from '../http/errors.ts';
import type { Call } from '../http/route.ts';
import type { Services } from '../services.ts';

export const WhichEvent = Strict({
  target: Type.Optional(Name({ description: 'Where several targets have used the id.' })),
});

export async function eventIn(
  { params, query, caller }: Call<'id', Static<typeof WhichEvent>>,
  { db }: Services,
): Promise<EventRecord> {
  return (
    (await findEvent(db, params.id, targetWithin(caller, query.target))) ?? notFound('event with this id')
  );
}
