// Both start from a database that the first release filled.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Store from '@hooklane/store';
import { query } from '@hooklane/testkit';
import { databaseBytes } from '../lab/disk.ts';
import { STOCK_EVENT, stockFirstRelease } from '../lab/first-release.ts';
import { startHooklane } from '../lab/hooklane.ts';
import { clock } from '../lab/message.ts';
import { type Measure, percentile, type Scenario } from '../scenario.ts';
import { RATE } from './drain.ts';

const AWAY = 's without the API';

export const upgrade: Scenario = {
  title: 'Upgrade a database of release 0.1.0 that holds 1,000,000 deliveries',
  once: true,
  contenders: {
    async hooklane(trial) {
      const [deliveries, retrying] = [trial.sized(1_000_000), trial.sized(20_000)];
      await stockFirstRelease(trial, {
        webhooks: 100,
        deliveries,
        retrying,
        retryInSeconds: 0,
        payloadBytes: 1024,
      });
      const megabytes = (await databaseBytes(trial)) / 1e6;

      const start = clock();
      const { call, counts, startWorker, untilIdle } = await startHooklane(trial);
      await Promise.all([call('/events', { name: `not.${STOCK_EVENT}` }), call('/triggered-webhooks')]);
      const awayMs = clock() - start;

      const { rate } = await trial.receivers.receive(retrying, startWorker);
      await untilIdle();
      const { success } = await counts();
      if (success !== deliveries) throw new Error(`${success} of ${deliveries} deliveries are a success`);
      return { [AWAY]: awayMs / 1000, MB: megabytes, [`${RATE} straight afterwards`]: rate };
    },
  },
  claims: (median) => [
    { what: 'the API is away for', value: median('hooklane', AWAY), unit: 's', atMost: 10 },
  ],
};

const SWEEP = 'ms a sweep';
const SWEEPING_MS = 2000;

const sweepBeside =
  (size: number): Measure =>
  async (trial) => {
    const lanes = trial.sized(size);
    const stock = { webhooks: lanes, deliveries: lanes, retrying: lanes };
    await stockFirstRelease(trial, { ...stock, retryInSeconds: 86_400, payloadBytes: 256 });
    await (await startHooklane(trial)).api.stop();

    // No route shows a sweep, so this calls the function of the checkout itself.
    const source = pathToFileURL(join(trial.checkout, 'packages/store/src/index.ts'));
    const { openDatabase, findDueLanes } = (await import(source.href)) as typeof Store;
    const db = openDatabase({ url: trial.databaseUrl, poolSize: 1 });
    trial.onEnd(db.close);
    async function countDue(after?: string): Promise<number> {
      const { lanes, last } = await findDueLanes(db, after);
      return lanes.length + (last ? await countDue(last) : 0);
    }

    // The upgrade makes each lane due, for a worker to look at once and find this. That would take a minute.
    if ((await countDue()) > 0) {
      await query(trial.databaseUrl, `UPDATE lanes SET due_at = now() + interval '1 day'`);
      await query(trial.databaseUrl, 'VACUUM lanes');
    }
    await trial.settle();
    const times: number[] = [];
    for (const end = clock() + SWEEPING_MS; clock() < end;) {
      const start = clock();
      if ((await countDue()) > 0) throw new Error('A lane that waits for a retry was found due');
      times.push(clock() - start);
    }
    return { [SWEEP]: percentile(times, 0.5) };
  };

export const sweep: Scenario = {
  title: 'A sweep beside 100,000 lanes that wait for a later retry',
  contenders: { few: sweepBeside(100), many: sweepBeside(100_000) },
  claims: (median) => [
    { what: 'cost against 100', value: median('many', SWEEP) / median('few', SWEEP), atMost: 2 },
  ],
};
