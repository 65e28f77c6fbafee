/**
 * Another session locks a few rows of `lanes`, and the other lanes must go on.
 *
 * A worker's lanes share their statements, so a lock could hold up just the lanes of the worker that meets it. Hence
 * several new lanes each have a request open when the lock begins, and one lane of each of their workers is locked.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '@hooklane/testkit';
import pg from 'pg';
import { LANES } from './load.ts';
import type { Stage } from './run.ts';
import type { Blow } from './strikes.ts';

const LOCK_MS = 3000;
const NEW_LANES = 7;
const LAST_EVENT = 3;

/** For the workers of the locked lanes to try to record their answers. */
const HEAD_START_MS = 200;

const LOCK = `
  SELECT FROM lanes WHERE webhook_id IN (SELECT id FROM webhooks WHERE description = ANY($1))
  ORDER BY webhook_id FOR NO KEY UPDATE`;

export async function lockLanes(
  { fleet, application, receiver, history }: Stage,
  { fault, dice, witness, answer }: Blow,
): Promise<void> {
  const topic = { topic: `${witness}-beside`, keys: 1 };
  const names = Array.from({ length: NEW_LANES }, (_, index) => `${topic.topic}${index}`);
  const holds = new Map(names.map((name) => [name, receiver.holdNext(name)]));
  const firstCall = history.calls.length;
  const haveGot = (webhooks: string[], event: number): boolean => {
    const calls = history.calls.slice(firstCall).filter(({ numbers }) => numbers.includes(event));
    return webhooks.every((name) => calls.some(({ webhook }) => webhook === name));
  };
  await Promise.all(names.map((name) => application.subscribe({ ...LANES[0]!, ...topic, name })));
  await application.publish('batch', topic, [1]);
  await waitFor(() => haveGot(names, 1), { message: `the first requests to ${topic.topic}` });

  const leases = await fleet.leases();
  const holderOf = (name: string) => leases.find(({ webhook }) => webhook === name)?.pid;
  const oneOfEach = new Map([...names, witness].map((name) => [holderOf(name), name]));
  const ofLoad = history.webhooks.filter(({ name }) => !name.startsWith('witness'));
  const locked = [...oneOfEach.values(), ofLoad[Math.floor(dice * ofLoad.length)]!.name];
  const bystanders = names.filter((name) => !locked.includes(name));

  const client = new pg.Client(fleet.postgres.url);
  await client.connect();
  let publishing;
  try {
    await client.query('BEGIN');
    await client.query(LOCK, [locked]);
    const lockedAt = Date.now();
    answer();
    for (const name of locked) holds.get(name)?.answer();
    await sleep(HEAD_START_MS);
    for (const name of bystanders) holds.get(name)!.answer();
    // A publisher that waited for the lock must not keep it from ending.
    publishing = application
      .publish('batch', topic, [2, LAST_EVENT])
      .catch((error: unknown) => history.mishaps.push(String(error)));
    // A slow machine gets more time, but not so much that the locked lanes lose their leases.
    const isOver = (): boolean =>
      Date.now() - lockedAt >
      (haveGot(bystanders, LAST_EVENT) ? LOCK_MS : Math.max(LOCK_MS, history.leaseMs / 2));
    await waitFor(isOver, { timeoutMs: Infinity });
    fault.lock = { bystanders, event: LAST_EVENT, until: Date.now() };
  } finally {
    await client.end();
  }
  await publishing;
}
