import { hostname } from 'node:os';
import { toJson } from '@hooklane/core';
import type { Publisher, Submission } from '@hooklane/publishing';
import { VERSION } from '@hooklane/runtime';
import {
  announceWorker,
  deleteOldRows,
  expireDeliveries,
  foldChanges,
  HEARTBEAT_INTERVAL_MS,
  type Notice,
  removeWorker,
  takeNotices,
} from '@hooklane/store';
import type { Context } from './context.ts';
import { every, rest } from './every.ts';
import type { Lanes } from './lanes/run-lanes.ts';

const CHORE_INTERVAL_MS = 1000;
const LONGEST_RETENTION_INTERVAL_MS = 60_000;
const BATCH_PAUSE_MS = 10;

/** Every worker does every chore. They work in small batches, and pass over what another has in hand. */
export async function keepHouse(context: Context, publisher: Publisher, lanes: Lanes): Promise<void> {
  const { id, db, settings, stopping, metrics, logger } = context;
  const intervalMs = Math.min(CHORE_INTERVAL_MS, settings.sweepIntervalMs);

  /** `batch` says whether more may be left. */
  const inBatches = (subject: string, batch: () => Promise<boolean>): Promise<void> =>
    every(context, subject, intervalMs, async () => {
      while ((await batch()) && (await rest(BATCH_PAUSE_MS, stopping)));
    });

  async function expire(): Promise<boolean> {
    const { count, more } = await expireDeliveries(db, settings.gcWindowMs);
    if (count === 0) return false;
    metrics.deliveries.inc({ status: 'failure', reason: 'expired' }, count);
    logger.warn('Deliveries expired', { count });
    return more;
  }

  const publishNotices = (): Promise<boolean> =>
    db.transaction(async (tx) => {
      const notices = await takeNotices(tx);
      if (notices.length > 0) await publisher.publishWithin(tx, notices.map(eventOf));
      return notices.length > 0;
    });

  async function applyRetention(): Promise<void> {
    const batches = deleteOldRows(db, settings.retentionMs);
    while (!(await batches.next()).done && (await rest(BATCH_PAUSE_MS, stopping)));
  }
  const retentionIntervalMs = Math.min(settings.retentionMs / 10, LONGEST_RETENTION_INTERVAL_MS);

  async function beat(): Promise<void> {
    const { running } = lanes.load();
    await announceWorker(db, { id, host: hostname(), pid: process.pid, version: VERSION, lanes: running });
    context.postgresFaults.recovered();
  }

  await Promise.all([
    inBatches('Expiry', expire),
    inBatches('Publishing operational events', publishNotices),
    inBatches('Counting', () => foldChanges(db)),
    every(context, 'Retention', Math.max(intervalMs, retentionIntervalMs), applyRetention),
    every(context, 'The heartbeat', HEARTBEAT_INTERVAL_MS, beat),
  ]);
  await removeWorker(db, id).catch((error: unknown) => context.report('The heartbeat', error));
}

function eventOf({ name, lane, uuid, description, target, details }: Notice): Submission {
  return { name, target, about: lane, payload: toJson({ webhook: { uuid, description }, ...details }) };
}
