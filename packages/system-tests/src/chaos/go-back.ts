/**
 * The database goes back in time under running services: a copy is fixed, work goes on for a few seconds, and then
 * the copy takes the database's place. Both are read while no service can reach them, and the difference is all that
 * the fault excuses. The application then does as the manual says, and publishes again what is gone.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { unpackPayload } from '@hooklane/store';
import { query, waitFor } from '@hooklane/testkit';
import type { Published } from './history.ts';
import { LANES, type Load } from './load.ts';
import type { Stage } from './run.ts';
import type { Blow } from './strikes.ts';

/** Calls `onFixed` once the copy takes no more changes, and gives the way to put it in the database's place. */
type TakeCopy = (onFixed: () => void) => Promise<() => Promise<void>>;

const LOST_MS = 2000;

/** For the requests that the old database had allowed to reach the receiver. */
const SETTLING_MS = 1000;

/** For a second worker to take a lane whose first worker still has a request open. */
const OVERLAP_MS = 500;

const END_OTHER_SESSIONS = `
  SELECT pg_terminate_backend(pid) FROM pg_stat_activity
  WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()`;

const EVENTS = `SELECT uuid, key, target, payload, packed FROM events WHERE name = 'chaos.happened'`;

const UNFINISHED = `
  SELECT deliveries.uuid, event_uuid AS event, description AS webhook
  FROM deliveries JOIN webhooks ON webhooks.id = webhook_id WHERE finished_at IS NULL`;

const LANE_LEASES = `
  SELECT description AS webhook, lease_number AS number, lease_owner IS NOT NULL AS leased
  FROM lanes JOIN webhooks ON webhooks.id = webhook_id`;

type EventRow = Parameters<typeof unpackPayload>[0] & {
  uuid: string;
  key: string;
  target: string;
};

async function readContents(url: string) {
  const [events, unfinished, lanes] = await Promise.all([
    query<EventRow>(url, EVENTS),
    query<{ uuid: string; event: string; webhook: string }>(url, UNFINISHED),
    query<{ webhook: string; number: string; leased: boolean }>(url, LANE_LEASES),
  ]);
  return {
    events: new Map(events.map((event) => [event.uuid, event])),
    unfinished: new Map(unfinished.map((delivery) => [delivery.uuid, delivery])),
    lanes: new Map(lanes.map((lane) => [lane.webhook, lane])),
  };
}
type Contents = Awaited<ReturnType<typeof readContents>>;

const numberOf = (event: EventRow): number => (JSON.parse(unpackPayload(event)!) as Published).number;

function compare(old: Contents, copy: Contents) {
  const undone: Record<string, number[]> = {};
  for (const { uuid, event, webhook } of copy.unfinished.values()) {
    if (!old.unfinished.has(uuid)) (undone[webhook] ??= []).push(numberOf(copy.events.get(event)!));
  }
  const events = [...old.events.values()]
    .filter(({ uuid }) => !copy.events.has(uuid))
    .map((event) => ({ id: event.key, topic: event.target, number: numberOf(event) }))
    .sort((a, b) => a.number - b.number);
  const gone: Record<string, number[]> = {};
  for (const { topic, number } of events) (gone[topic] ??= []).push(number);
  const sameLease = [...copy.lanes.values()]
    .filter(({ webhook, number, leased }) => leased && old.lanes.get(webhook)?.number === number)
    .map(({ webhook }) => webhook);
  return { undone, gone, sameLease, events };
}

export async function goBack(
  { fleet, application, receiver, history }: Stage,
  load: Load,
  { fault, dice, witness, answer }: Blow,
  takeCopy: TakeCopy,
): Promise<void> {
  const links = [fleet.postgresLink, ...[...fleet.apis, ...fleet.workers].map(({ links }) => links.postgres)];
  const subscribe = (name: string) => application.subscribe({ ...LANES[0]!, name, topic: name, keys: 1 });
  const publish = (topic: string, ...numbers: number[]) =>
    application.publish('rest', { topic, keys: 1 }, numbers);

  // The copy knows three lanes as idle. In the lost stretch one stays so, one is used, and one opens a request.
  const [idle, used, open] = [`${witness}-idle`, `${witness}-used`, `${witness}-open`];
  await Promise.all([idle, used, open].map((name) => subscribe(name).then(() => publish(name, 1))));
  await waitFor(
    async () => {
      const unfinished = await query<{ webhook: string }>(fleet.postgres.url, UNFINISHED);
      return !unfinished.some(({ webhook }) => [idle, used, open].includes(webhook));
    },
    { message: `the lanes beside ${witness} to be idle` },
  );

  // In a restored database the second of these webhooks gets the lane's number that the first one had.
  const [forgotten, successor] = [`${witness}-forgotten`, `${witness}-successor`];
  const held = receiver.holdNext(open);
  let onFixed!: () => void;
  const fixed = new Promise<void>((resolve) => (onFixed = resolve));
  async function workInVain(): Promise<unknown> {
    await fixed;
    answer();
    await subscribe(forgotten);
    return Promise.all([
      publish(forgotten, 1, 2),
      publish(used, 2, 3),
      publish(open, 2),
      sleep(LOST_MS * (1 + dice)),
    ]);
  }
  const [putInPlace] = await Promise.all([takeCopy(onFixed), workInVain()]);

  // An application that keeps order has to publish what is gone before anything newer.
  await load.whilePaused(async () => {
    // A queue on Postgres goes back too, and would lose jobs that neither database has as events.
    if (fleet.queue === 'postgres') await application.jobs.drain();
    const cutAt = Date.now();
    for (const link of links) link.refuse();
    let old, copy;
    try {
      await waitFor(async () => (await query(fleet.postgres.url, END_OTHER_SESSIONS)).length === 0);
      old = await readContents(fleet.postgres.url);
      await Promise.all([putInPlace(), sleep(SETTLING_MS)]);
      copy = await readContents(fleet.postgres.url);
    } finally {
      for (const link of links) link.restore();
    }
    const at = Date.now();
    const { events, ...difference } = compare(old, copy);
    fault.rewind = { cutAt, at, ...difference, idle: [idle, successor] };

    const missing = history.webhooks.filter(({ name }) => !copy.lanes.has(name));
    await subscribe(successor);
    await publish(successor, 1, 2);
    for (const webhook of missing) await application.subscribe(webhook);
    await application.publishAgain(events);
  });
  await Promise.all([publish(idle, 2), publish(used, 4), publish(open, 3), sleep(OVERLAP_MS)]);
  held.answer();
}
