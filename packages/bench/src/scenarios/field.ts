// The conditions that users have: Postgres on another machine, and receivers across the internet.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratchFolder } from '@hooklane/testkit';
import pg from 'pg';
import { seedBaseline, startBaseline } from '../baselines/baseline.ts';
import { BEST } from '../baselines/settings.ts';
import { nextMessage, startChild } from '../lab/child.ts';
import { name, oneNameEach, startHooklane } from '../lab/hooklane.ts';
import type { Trial } from '../lab/lab.ts';
import { clock } from '../lab/message.ts';
import { startReceivers } from '../lab/receivers.ts';
import { type Measure, percentile, type Scenario } from '../scenario.ts';
import { drain, faster, RATE } from './drain.ts';

const DISTANCE_MS = 2;
const IDLE_MS = 2000;
const TRIPS = 'round trips each';

interface FarPostgres {
  url: string;
  roundTrips(): Promise<number>;
}

async function movePostgresAway({ databaseUrl, onEnd }: Trial): Promise<FarPostgres> {
  const module = new URL('../lab/distance-process.ts', import.meta.url);
  const { greeting: url, process, stop } = await startChild(module, { databaseUrl, delayMs: DISTANCE_MS });
  onEnd(stop);
  return { url, roundTrips: () => (process.send('count'), nextMessage(process)) };
}

/** The median time of `SELECT 1`, which shows how far away Postgres really is. */
async function pingMs(url: string): Promise<number> {
  const client = new pg.Client(url);
  await client.connect();
  const times: number[] = [];
  while (times.length < 100) {
    const start = clock();
    await client.query('SELECT 1');
    times.push(clock() - start);
  }
  await client.end();
  return percentile(times, 0.5);
}

export const farPostgres: Scenario = {
  title: 'Drain one busy webhook, with Postgres 2 ms away',
  contenders: {
    async hooklane(trial) {
      const count = trial.sized(2000);
      const { addWebhooks, publish, startWorker } = await startHooklane(trial);
      const far = await movePostgresAway(trial);
      await addWebhooks(oneNameEach(1));
      await trial.settle();
      await startWorker({ DATABASE_URL: far.url });
      const send = (count: number) =>
        trial.receivers.receive(count, () => publish(count, () => ({ name: name(0) })));
      async function tripsDuring(work: () => Promise<unknown>): Promise<{ trips: number; ms: number }> {
        const [trips, start] = [await far.roundTrips(), clock()];
        await work();
        return { trips: (await far.roundTrips()) - trips, ms: clock() - start };
      }

      await send(trial.sized(200));
      let rate = NaN;
      const busy = await tripsDuring(async () => ({ rate } = await send(count)));
      const idle = await tripsDuring(() => sleep(IDLE_MS));
      return {
        [RATE]: rate,
        // The sweeper and the chores ask as often when nothing is sent.
        [TRIPS]: (busy.trips - (idle.trips * busy.ms) / idle.ms) / count,
        'idle round trips/s': (idle.trips * 1000) / idle.ms,
        'ms to Postgres': await pingMs(far.url),
      };
    },
  },
  claims: (median) => [
    { what: 'rate', value: median('hooklane', RATE), unit: RATE },
    {
      what: 'for each delivery, to the nearest tenth',
      value: Math.round(median('hooklane', TRIPS) * 10) / 10,
      unit: 'round trips',
      atMost: 1,
    },
  ],
};

const DELIVERIES_EACH = 20;

const inTheField =
  (measure: (trial: Trial, far: FarPostgres, count: number) => ReturnType<Measure>): Measure =>
  async (trial) => {
    const receivers = await startReceivers(trial.sized(1000));
    trial.onEnd(receivers.stop);
    const count = receivers.urls.length * DELIVERIES_EACH;
    return measure({ ...trial, receivers }, await movePostgresAway(trial), count);
  };

const plain = (tuned: boolean): Measure =>
  inTheField(async (trial, far, count) => {
    await seedBaseline(trial, 'plain', trial.receivers.urls.length, count);
    const start = () =>
      startBaseline({ ...trial, databaseUrl: far.url }, 'plain', { tuned, poolSize: BEST.farPoolSize });
    return drain(trial, count, async () => (await start()).process.pid!);
  });

export const tlsReceivers: Scenario = {
  title: 'Drain to 1,000 TLS receivers that take 20 to 300 ms, with Postgres 2 ms away',
  contenders: {
    hooklane: inTheField(async (trial, far, count) => {
      const { urls, authority = '' } = trial.receivers;
      const scratch = scratchFolder();
      trial.onEnd(scratch.remove);
      const settings = { DATABASE_URL: far.url, HOOKLANE_CA_CERTIFICATES: join(scratch.path, 'ca.pem') };
      writeFileSync(settings.HOOKLANE_CA_CERTIFICATES, authority);

      const { addWebhook, publish, startWorker } = await startHooklane(trial);
      for (const [index, url] of urls.entries()) await addWebhook(url, { events: [name(index)] });
      await publish(count, (index) => ({ name: name(index % urls.length) }));
      return drain(trial, count, async () => (await startWorker(settings)).pid);
    }),
  },
  baselines: { plain: plain(false), 'plain-tuned': plain(true) },
  claims: faster({ plain: 2, 'plain-tuned': undefined }),
};
