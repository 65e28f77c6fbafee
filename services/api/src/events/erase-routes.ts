import { ValidationError } from '@hooklane/core';
import { erasePayload, listEvents } from '@hooklane/store';
import { targetWithin } from '../access/caller.ts';
import { route } from '../http/route.ts';
import { eventIn, WhichEvent } from './find.ts';

export const eraseRoute = route({
  method: 'DELETE',
  path: '/events/:id/payload',
  tag: 'Events',
  summary: "Erase an event's payload, and the requests and responses of its attempts",
  scope: 'manage',
  tenants: true,
  query: WhichEvent,
  answers: { 204: { description: 'Its pending deliveries fail as `erased`, and the records stay.' } },
  async handle(call, services) {
    const { db, waker } = services;
    const { uuid, id, target } = await eventIn(call, services);
    // Showing an event may guess which target was meant, but erasing one cannot be undone.
    const guessed = target !== targetWithin(call.caller, call.query.target);
    if (guessed && (await listEvents(db, { id, limit: 2 })).length > 1) {
      throw new ValidationError({ target: ['is missing: several targets have an event with this id'] });
    }
    await call.audit({ action: 'event.erased', subject: id, target });
    waker.wake(await erasePayload(db, uuid));
    return { status: 204, log: { eventId: id } };
  },
});
