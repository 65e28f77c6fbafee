import { hostname } from 'node:os';
import { toJson } from '@hooklane/core';
import type { Publisher, Submission } from '@hooklane/publishing';
import { VERSION } from '@hooklane/runtime';
import {
  announceWorker,
  buildIndexes,
  deleteOldRows,
  eraseOldPayloads,
  foldChanges,
  HEARTBEAT_INTERVAL_MS,
  type Notice,
  removeWorker,
  takeNotices,
} from '@hooklane/store';
import type { Context } from './context.ts';
import { advanceRuns } from './control/runs.ts';
import { type Chore, repeat, stepsOf } from './every.ts';
import { GUESTS } from './guests.ts';
import type { Lanes } from './lanes/run-lanes.ts';
import { PROCESS_TABLE, takeOverFromDead } from './neighbours.ts';

const CHORE_INTERVAL_MS = 1000;
const INDEX_INTERVAL_MS = 3_600_000;
const LONGEST_RETENTION_INTERVAL_MS = 60_000;

/** Every worker does every chore. They work in small steps, and pass over what another has in hand. */
export async function keepHouse(context: Context, publisher: Publisher, lanes: Lanes): Promise<void> {
  const { id, db, settings } = context;
  const { retentionMs, payloadRetentionMs = retentionMs } = settings;
  const everyMs = Math.min(CHORE_INTERVAL_MS, settings.sweepIntervalMs);
  const removing = (name: string, ageMs: number, remove: typeof deleteOldRows): Chore => ({
    name,
    everyMs: Math.max(everyMs, Math.min(ageMs / 10, LONGEST_RETENTION_INTERVAL_MS)),
    step: stepsOf(() => remove(db, ageMs)),
  });

  const chores: Chore[] = [
    { name: 'Publishing operational events', everyMs, step: () => publishNotices(context, publisher) },
    { name: 'Replaying and cancelling', everyMs, step: () => advanceRuns(context, lanes) },
    { name: 'Counting', everyMs, step: () => foldChanges(db) },
    { name: 'The heartbeat', everyMs: HEARTBEAT_INTERVAL_MS, step: () => beat(context, lanes) },
    { name: 'Looking for dead workers', everyMs, step: () => takeOverFromDead(context, lanes.wake) },
    { name: 'Building indexes', everyMs: INDEX_INTERVAL_MS, step: () => buildIndexes(db, context.stopping) },
    removing('Retention', retentionMs, deleteOldRows),
    ...(payloadRetentionMs < retentionMs
      ? [removing('Erasing payloads', payloadRetentionMs, eraseOldPayloads)]
      : []),
    ...GUESTS.chores.map((chore) => ({ name: "A guest's chore", everyMs, step: () => chore(db) })),
  ];
  await Promise.all(chores.map((chore) => repeat(context, chore)));
  await removeWorker(db, id).catch((error: unknown) => context.report('The heartbeat', error));
}

function publishNotices({ db }: Context, publisher: Publisher): Promise<boolean> {
  return db.transaction(async (tx) => {
    const notices = await takeNotices(tx);
    if (notices.length > 0) await publisher.publishWithin(tx, notices.map(eventOf));
    return notices.length > 0;
  });
}

function eventOf({ name, lane, uuid, description, target, details }: Notice): Submission {
  return { name, target, about: lane, payload: toJson({ webhook: { uuid, description }, ...details }) };
}

async function beat({ id, db, postgresFaults }: Context, lanes: Lanes): Promise<void> {
  const { running } = lanes.load();
  await announceWorker(
    db,
    { id, host: hostname(), pid: process.pid, version: VERSION, lanes: running },
    PROCESS_TABLE,
  );
  postgresFaults.recovered();
}
