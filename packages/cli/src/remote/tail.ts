import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Client,
  type Delivery,
  type DeliveryFilter,
  type DeliveryStatus,
  NotFoundError,
} from '@hooklane/client';
import type { Output } from './command.ts';
import { DELIVERY_HEAD, deliveryRow } from './delivery-view.ts';
import { EXIT, exitCodeOf, explain } from './failure.ts';
import { printJson, printRow, warn } from './output.ts';

const POLL_MS = 1000;
/** A delivery's time is set before it is committed, so each poll looks this far behind the newest one. */
const OVERLAP_MS = 5000;
/** Older deliveries that have not finished are asked for one by one, in turn. */
const MOST_FOLLOWED = 10_000;
const FOLLOWED_PER_POLL = 25;

const WIDTHS = [36, 20, 8, 8, 24, 24];

const stateOf = ({ status, attemptsMade, requeuedAt }: Delivery): string =>
  `${status} ${attemptsMade} ${requeuedAt}`;
const queuedAt = ({ createdAt, requeuedAt }: Delivery): number => Date.parse(requeuedAt ?? createdAt);

/** Each call gives the deliveries that are new, or have changed, since the call before. Oldest first. */
function createWatcher(
  client: Client,
  filter: DeliveryFilter,
  start: number,
  pending: Delivery[],
): () => Promise<Delivery[]> {
  const known = new Map(pending.map((delivery) => [delivery.uuid, delivery]));
  let newest = start;

  async function reread({ uuid }: Delivery): Promise<Delivery[]> {
    try {
      const { payload, attempts, erased, ...delivery } = await client.deliveries.get(uuid);
      return [delivery];
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error;
      known.delete(uuid);
      return [];
    }
  }

  return async () => {
    const since = new Date(newest - OVERLAP_MS);
    const older = [...known.values()].filter((delivery) => queuedAt(delivery) < +since);
    const unfinished = older.filter(({ finishedAt }) => !finishedAt);
    const dropped = [...older.filter(({ finishedAt }) => finishedAt), ...unfinished.splice(MOST_FOLLOWED)];
    for (const { uuid } of dropped) known.delete(uuid);

    const current: Delivery[] = [];
    for (const delivery of unfinished.slice(0, FOLLOWED_PER_POLL)) current.push(...(await reread(delivery)));
    const made = await client.deliveries.list({ ...filter, since, limit: 1000 }).all();
    const requeued = await client.deliveries
      .list({ ...filter, requeuedSince: since, limit: 1000 })
      .all(MOST_FOLLOWED);
    const recent = [...made.reverse(), ...requeued.reverse()];
    newest = recent.reduce((latest, delivery) => Math.max(latest, queuedAt(delivery)), newest);

    return current.concat(recent).filter((delivery) => {
      const before = known.get(delivery.uuid);
      // Setting it anew puts it at the back of the turn.
      known.delete(delivery.uuid);
      known.set(delivery.uuid, delivery);
      return !before || stateOf(before) !== stateOf(delivery);
    });
  };
}

export async function tail(
  client: Client,
  {
    webhook,
    event,
    target,
    status,
    lines,
    json,
  }: Output & DeliveryFilter & { status?: DeliveryStatus[]; lines: number },
): Promise<never> {
  const show = (delivery: Delivery): void =>
    json ? printJson(delivery) : printRow(deliveryRow(delivery), WIDTHS);
  // A delivery of any status may yet reach the one that is wanted, so the watcher follows them all.
  const filter = { webhook, event, target };
  const [latest] = await client.deliveries.list({ ...filter, limit: 1 }).all(1);
  const pending = await client.deliveries
    .list({ ...filter, status: ['not_run', 'retrying'], limit: 1000 })
    .all(1000);
  const changes = createWatcher(client, filter, latest ? Date.parse(latest.createdAt) : OVERLAP_MS, pending);
  await changes();
  const last = await client.deliveries.list({ ...filter, status, limit: Math.max(lines, 1) }).all(lines);
  const shown = new Map(last.map((delivery) => [delivery.uuid, stateOf(delivery)]));

  // Its reader has gone, as `head` does.
  process.stdout.on('error', () => process.exit(0));
  if (!json) printRow(DELIVERY_HEAD, WIDTHS);
  last.reverse().forEach(show);

  for (let failing = false; ; await sleep(POLL_MS)) {
    try {
      for (const delivery of await changes()) {
        const wanted = status?.includes(delivery.status) ?? true;
        if (wanted && shown.get(delivery.uuid) !== stateOf(delivery)) show(delivery);
      }
      failing = false;
    } catch (error) {
      if (exitCodeOf(error) !== EXIT.unavailable) throw error;
      if (!failing) warn(`Still trying. ${explain(error as Error)}`);
      failing = true;
    }
  }
}
