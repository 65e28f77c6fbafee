import { isRefusal, parseEventText, validTraceparent } from '@hooklane/core';
import type { Publisher, Receipt, Submission } from '@hooklane/publishing';
import type { OutboxRow, Settlement } from '@hooklane/store';
import type { Context } from '../context.ts';

/** The application's transaction is open meanwhile. Rows that are not reached by then stay for the next page. */
const PAGE_TIME_MS = 3000;

interface Entry {
  row: OutboxRow;
  event: Submission;
}

/** Stores the rows' events in order, by the same code and rules as `POST /events`. */
export async function publishRows(
  { logger }: Context,
  publisher: Publisher,
  outbox: string,
  rows: OutboxRow[],
): Promise<Settlement[]> {
  const deadline = performance.now() + PAGE_TIME_MS;
  const settled: Settlement[] = [];

  function refuse(row: OutboxRow, error: unknown): void {
    if (!isRefusal(error)) throw error;
    settled.push({ row, error: error.message });
    logger.warn('Refused a row of an outbox', { outbox, row: row.id, error: error.message });
  }

  function accept({ row }: Entry, { id }: Receipt): void {
    settled.push({ row });
    logger.debug('Accepted an event from an outbox', { outbox, row: row.id, eventId: id });
  }

  /** Events are stored all or none, so halving finds a refused one, and keeps the order of the rest. */
  async function publish(entries: Entry[]): Promise<void> {
    try {
      const receipts = await publisher.publish({ events: entries.map(({ event }) => event) });
      entries.forEach((entry, index) => accept(entry, receipts[index] as Receipt));
    } catch (error) {
      if (entries.length === 1) return refuse((entries[0] as Entry).row, error);
      if (!isRefusal(error)) throw error;
      const half = Math.ceil(entries.length / 2);
      await publish(entries.slice(0, half));
      if (performance.now() < deadline) await publish(entries.slice(half));
    }
  }

  const entries: Entry[] = [];
  for (const row of rows) {
    try {
      entries.push({ row, event: eventOf(row) });
    } catch (error) {
      refuse(row, error);
    }
  }
  if (entries.length > 0) await publish(entries);
  return settled;
}

function eventOf(row: OutboxRow): Submission {
  const event: Submission = parseEventText(row.event);
  event.id ??= row.uuid;
  event.traceparent = validTraceparent(row.traceparent);
  return event;
}
