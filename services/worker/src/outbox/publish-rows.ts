import { isRefusal, parseEventText, validTraceparent } from '@hooklane/core';
import type { Publisher, Receipt, Submission } from '@hooklane/publishing';
import { type Intake, traceIntake } from '@hooklane/runtime';
import type { OutboxRow, Settlement } from '@hooklane/store';
import type { Context } from '../context.ts';

/** The application's transaction is open meanwhile. Rows that are not reached by then stay for the next page. */
const PAGE_TIME_MS = 3000;

/** Stores the rows' events in order, by the same code and rules as `POST /events`. */
export async function publishRows(
  { logger, metrics, tracer }: Context,
  publisher: Publisher,
  outbox: string,
  rows: OutboxRow[],
): Promise<Settlement[]> {
  const deadline = performance.now() + PAGE_TIME_MS;
  const settled: Settlement[] = [];
  const unsettled = new Map<OutboxRow, Intake>(
    rows.map((row) => [row, traceIntake(tracer, 'hooklane_outbox', validTraceparent(row.traceparent))]),
  );

  function settle(row: OutboxRow, outcome: Receipt | 'refused', error?: string): void {
    settled.push({ row, error });
    unsettled.get(row)?.end(outcome);
    unsettled.delete(row);
    const result = outcome === 'refused' ? outcome : outcome.duplicate ? 'duplicate' : 'stored';
    metrics.outboxRows.inc({ outbox, result });
  }

  function refuse(row: OutboxRow, error: unknown): void {
    if (!isRefusal(error)) throw error;
    settle(row, 'refused', error.message);
    logger.warn('Refused a row of an outbox', { outbox, row: row.id, error: error.message });
  }

  function read(row: OutboxRow): { row: OutboxRow; event: Submission }[] {
    try {
      const event: Submission = parseEventText(row.event);
      event.id ??= row.uuid;
      event.traceparent = unsettled.get(row)?.traceparent;
      return [{ row, event }];
    } catch (error) {
      refuse(row, error);
      return [];
    }
  }

  /** Events are stored all or none, so halving finds a refused one, and keeps the order of the rest. */
  async function publish(entries: ReturnType<typeof read>): Promise<void> {
    const [first, second] = entries;
    if (!first) return;
    try {
      const receipts = await publisher.publish({ events: entries.map(({ event }) => event) });
      entries.forEach(({ row }, index) => settle(row, receipts[index] as Receipt));
    } catch (error) {
      if (!second) return refuse(first.row, error);
      if (!isRefusal(error)) throw error;
      const half = Math.ceil(entries.length / 2);
      await publish(entries.slice(0, half));
      if (performance.now() < deadline) await publish(entries.slice(half));
    }
  }

  try {
    await publish(rows.flatMap(read));
    return settled;
  } finally {
    for (const intake of unsettled.values()) intake.end('not_stored');
  }
}
