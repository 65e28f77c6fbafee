import { randomUUID } from 'node:crypto';
import { type EventInput, idOf } from './events.ts';
import { jsonOf } from './json.ts';
import type { CallOptions } from './options.ts';

/** A `pg` client that has begun a transaction, or a knex transaction. */
export type OutboxTransaction =
  | { query(text: string, values: unknown[]): Promise<unknown> }
  | { raw(text: string, values: never): PromiseLike<unknown> };

export type OutboxOptions = Pick<CallOptions, 'traceparent'>;

const INSERT = `INSERT INTO hooklane_outbox (traceparent, event, uuid)
  SELECT $1::text, event, uuid FROM unnest($2::text[], $3::uuid[]) WITH ORDINALITY AS given(event, uuid, place)
  ORDER BY place`;

/** Adds an event to your own transaction: it is published if that commits. Resolves with the event's id. */
export async function publishToOutbox(
  transaction: OutboxTransaction,
  event: EventInput,
  options?: OutboxOptions,
): Promise<string> {
  return (await publishBatchToOutbox(transaction, [event], options))[0] as string;
}

/** Many in one statement, in their order. A worker validates each by itself. */
export async function publishBatchToOutbox(
  transaction: OutboxTransaction,
  events: readonly EventInput[],
  { traceparent }: OutboxOptions = {},
): Promise<string[]> {
  const texts = events.map(textOf);
  // Made here, since to read them back the application would need the right to SELECT.
  const uuids = events.map(() => randomUUID());
  const ids = events.map((event, index) => idOf(event) ?? (uuids[index] as string));
  const values = [traceparent ?? null, texts, uuids];
  const given = Object(transaction) as OutboxTransaction;
  if ('raw' in given) await given.raw(INSERT.replace(/\$\d/g, '?'), values as never);
  else if ('query' in given) await given.query(INSERT, values);
  else throw new TypeError('Give a pg client or a knex transaction first, and then the event');
  return ids;
}

function textOf(event: EventInput): string {
  const text = jsonOf(event) as string | undefined;
  if (!text || !/^\s*\{\s*"/.test(text)) throw new TypeError('An event must be an object with a name');
  return text;
}
