// A message needs no row of its own. Its id follows from its `eventId` or its idempotency key, so the one statement
// that stores the event also finds a repeat.
import { type Call, notFound, type Services } from '@hooklane/api/host';
import { ConflictError, validTraceparent } from '@hooklane/core';
import type { Application } from '../applications/store.ts';
import { idempotencyKeyOf, REMEMBERED_MS } from '../frame/idempotency.ts';
import { derivedId, newId } from '../frame/ids.ts';
import type { NewMessage } from './read.ts';
import { expireAt, findMessage, idForEventId, type Message, sourceFor } from './store.ts';

interface Published {
  message: Message;
  /** Otherwise it is the one that first came with this idempotency key. */
  isNew: boolean;
}

export async function publishMessage(
  call: Call<never>,
  services: Services,
  app: Application,
  given: NewMessage,
): Promise<Published> {
  const published = await publishOnce(call, services, app, given);
  const { message } = published;
  const { keepMs = Infinity } = given;
  if (keepMs < services.settings.retentionMs)
    await expireAt(services.db, message, new Date(message.createdAt.getTime() + keepMs));
  return published;
}

async function publishOnce(
  call: Call<never>,
  { db, publisher, metrics }: Services,
  app: Application,
  { event, eventId }: NewMessage,
): Promise<Published> {
  const key = idempotencyKeyOf(call);
  const origin = {
    source: eventId && sourceFor(eventId, key),
    traceparent: validTraceparent(call.header('traceparent')),
  };

  /** Says whether the id was free. */
  async function store(id: string): Promise<boolean> {
    // Ids are only unique within a target, and this application has had others.
    if (app.targets.length > 1 && (await findMessage(db, app, id))) return false;
    try {
      const [receipt] = await publisher.publish({
        events: [{ ...event, ...origin, id, target: app.target }],
      });
      return !receipt?.duplicate;
    } catch (error) {
      if (error instanceof ConflictError) return false;
      throw error;
    }
  }

  let id = eventId ? idForEventId(app, eventId) : key ? derivedId('msg', app.id, 'key', key) : newId('msg');
  for (;;) {
    const isNew = await store(id);
    const message = (await findMessage(db, app, id)) ?? notFound('application with this id');
    const isRepeat =
      Date.now() - message.createdAt.getTime() < REMEMBERED_MS && (!eventId || message.sentWith === key);
    if (isNew || isRepeat) {
      metrics.events.inc({ result: isNew ? 'stored' : 'duplicate' });
      return { message, isNew };
    }
    if (eventId)
      throw new ConflictError(`A message with the eventId ${JSON.stringify(eventId)} already exists`);
    // The key is old enough to be used again.
    id = derivedId('msg', id);
  }
}
