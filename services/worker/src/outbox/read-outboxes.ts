/**
 * A row is deleted only after its event is stored, and the event's id comes from the row. So a crash between
 * the two databases' commits means that the row is read again, and found to be a duplicate.
 */
import { messageOf } from '@hooklane/core';
import type { Publisher } from '@hooklane/publishing';
import { createFaultLog } from '@hooklane/runtime';
import { isOutage, nameOutboxes, openOutbox, reportOutboxDepth, reportOutboxFault } from '@hooklane/store';
import type { Context } from '../context.ts';
import { rest } from '../every.ts';
import { createBell } from './bell.ts';
import { publishRows } from './publish-rows.ts';

const REPORT_INTERVAL_MS = 2000;
const FAULT_PAUSE_MS = 1000;

/** Each outbox has a loop and a connection of its own, so one that is down holds up nothing else. */
export async function readOutboxes(context: Context, publisher: Publisher): Promise<void> {
  const outboxes = [...nameOutboxes(context.settings.outboxUrls ?? [])];
  await Promise.all(outboxes.map(([name, url]) => readOutbox(context, publisher, name, url)));
}

async function readOutbox(context: Context, publisher: Publisher, name: string, url: string): Promise<void> {
  const { db, settings, logger, stopping, report } = context;
  const subject = `Reading the outbox ${name}`;
  const faults = createFaultLog(logger, subject);
  const bell = createBell(stopping);
  const outbox = openOutbox(url, bell.ring, stopping);
  let reportAt = 0;

  async function takeOrWait(): Promise<void> {
    const found = await outbox.takePage((rows) => publishRows(context, publisher, name, rows));
    faults.recovered();
    if (performance.now() >= reportAt) {
      await reportOutboxDepth(db, name, await outbox.measure());
      reportAt = performance.now() + REPORT_INTERVAL_MS;
    }
    if (!found) await bell.wait(settings.outboxPollMs);
  }

  async function fail(error: unknown): Promise<void> {
    if (isOutage(error)) return report(subject, error);
    faults.failed(error);
    reportAt = 0;
    await reportOutboxFault(db, name, messageOf(error)).catch((error: unknown) => report(subject, error));
  }

  while (!stopping.aborted) {
    try {
      await takeOrWait();
    } catch (error) {
      if (!stopping.aborted) await fail(error);
      await rest(FAULT_PAUSE_MS, stopping);
    }
  }
  outbox.close();
}
