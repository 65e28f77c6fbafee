import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cleanEnvironment, createDatabase, waitFor } from '@hooklane/testkit';
import pg from 'pg';
import { name, oneNameEach, startHooklane } from '../lab/hooklane.ts';
import type { Trial } from '../lab/lab.ts';
import { clock, payload } from '../lab/message.ts';
import type { Settings } from '../lab/roles.ts';
import { latencyFigures, type Scenario } from '../scenario.ts';

const RATE = 'events/s';
const INSERT = 'INSERT INTO hooklane_outbox (event) VALUES ($1)';

/** Far enough apart that each finds the worker idle. */
const LONE = { count: 100, everyMs: 60 };

/** An application's database with an outbox, on the same server. */
async function openApplication(trial: Trial): Promise<{ application: pg.Client; settings: Settings }> {
  const { url, drop } = await createDatabase(trial.postgresUrl);
  const application = new pg.Client(url);
  trial.onEnd(() => application.end().then(drop));
  await application.connect();
  const command = [join(trial.checkout, 'dist/hooklane.js'), 'outbox', 'sql'];
  await application.query(
    execFileSync(process.execPath, command, { env: cleanEnvironment(), encoding: 'utf8' }),
  );
  return { application, settings: { HOOKLANE_OUTBOX_URL: url } };
}

const eventText = (sentAt?: number): string => JSON.stringify({ name: name(0), payload: payload(sentAt) });

export const outbox: Scenario = {
  title: "Events from an application's outbox",
  contenders: {
    // Each event gets a delivery, whose receiver hangs: only taking them in is timed, as for POST /events.
    async backlog(trial) {
      const count = trial.sized(50_000);
      const { application, settings } = await openApplication(trial);
      const { addWebhooks, counts, startWorker } = await startHooklane(trial);
      await addWebhooks(oneNameEach(1), '/hang');
      await application.query('BEGIN');
      await application.query(INSERT, [eventText()]);
      await application.query(
        'INSERT INTO hooklane_outbox (event) SELECT event FROM hooklane_outbox, generate_series(2, $1)',
        [count],
      );
      await trial.settle();
      await startWorker(settings);
      const stored = async (): Promise<number> => {
        const { not_run, retrying } = await counts();
        return not_run + retrying;
      };

      await application.query('COMMIT');
      const start = clock();
      await waitFor(async () => (await sleep(50).then(stored)) >= count, { timeoutMs: 300_000 });
      const rate = (count * 1000) / (clock() - start);
      await waitFor(
        async () => (await application.query('SELECT FROM hooklane_outbox LIMIT 1')).rowCount === 0,
      );
      if ((await stored()) !== count) throw new Error(`${count} rows became ${await stored()} deliveries`);
      return { [RATE]: rate };
    },

    async lone(trial) {
      const { application, settings } = await openApplication(trial);
      const { addWebhooks, startWorker } = await startHooklane(trial);
      await addWebhooks(oneNameEach(1));
      await trial.settle();
      await startWorker(settings);
      const commit = (count: number, everyMs: number) =>
        trial.receivers.receive(count, async () => {
          for (let done = 0; done < count; done++) {
            await sleep(everyMs * (0.5 + Math.random()));
            await application.query(INSERT, [eventText(clock())]);
          }
        });
      await commit(trial.sized(500), 2);
      return latencyFigures((await commit(trial.sized(LONE.count), LONE.everyMs)).latenciesMs);
    },
  },
  claims: (median) => [
    { what: 'taken in', value: median('backlog', RATE), unit: RATE, atLeast: 5000 },
    {
      what: 'a lone commit arrives in a median of',
      value: median('lone', 'median ms'),
      unit: 'ms',
      atMost: 25,
    },
  ],
};
