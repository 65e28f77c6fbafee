// Whether a server that publishes and sends without a break stays as fast, and as small, as it began.
import pg from 'pg';
import { databaseBytes } from '../lab/disk.ts';
import { name, oneNameEach, startHooklane } from '../lab/hooklane.ts';
import type { Trial } from '../lab/lab.ts';
import { clock, variedPayload } from '../lab/message.ts';
import type { Settings } from '../lab/roles.ts';
import { type Figures, type Scenario, showAll } from '../scenario.ts';
import { RATE } from './drain.ts';

const ROUND = 5000;

/** Gives a function that publishes `rounds` times, each time waits until all has arrived, and gives the rate. */
async function startSending(trial: Trial, webhooks: number, settings?: Settings) {
  const { addWebhooks, publish, startWorker } = await startHooklane(trial);
  await addWebhooks(oneNameEach(webhooks));
  await trial.settle();
  await startWorker(settings);
  const count = trial.sized(ROUND);
  // Made once, since making them would take a share of the cores.
  const events = Array.from({ length: count }, (_, index) => ({
    name: name(index % webhooks),
    payload: variedPayload(1024),
  }));

  return async (goOn: (rounds: number) => boolean): Promise<number> => {
    const start = clock();
    let rounds = 0;
    do await trial.receivers.receive(count, () => publish(count, (index) => events[index]!));
    while (goOn(++rounds));
    return (rounds * count * 1000) / (clock() - start);
  };
}

export const heldSnapshot: Scenario = {
  title: 'Send to 10 busy webhooks, while another connection holds a snapshot',
  contenders: {
    async hooklane(trial) {
      const sendWhile = await startSending(trial, 10);
      const send = (deliveries: number): Promise<number> =>
        sendWhile((rounds) => rounds * ROUND < deliveries);
      await send(5000);
      const before = await send(10_000);

      const report = new pg.Client(trial.databaseUrl);
      trial.onEnd(() => report.end());
      await report.connect();
      await report.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
      const meanwhile = await send(60_000);
      return { 'before/s': before, 'meanwhile/s': meanwhile, 'after/s': await send(10_000) };
    },
  },
  claims: (median) => [
    {
      what: 'after 60,000 deliveries, against the rate before',
      value: median('hooklane', 'after/s') / median('hooklane', 'before/s'),
      atLeast: 0.8,
    },
  ],
};

const SAMPLES = 15;
const SIZE = 'MB';

export const soak: Scenario = {
  title: 'Send at the highest rate for a long time, with a retention of 30 s',
  once: true,
  contenders: {
    async hooklane(trial) {
      const sendWhile = await startSending(trial, 100, { HOOKLANE_RETENTION: '30s' });
      const samples: Figures[] = [];
      for (const start = clock(); samples.length < SAMPLES;) {
        const until = start + ((samples.length + 1) * trial.minutes * 60_000) / SAMPLES;
        const rate = await sendWhile(() => clock() < until);
        samples.push({
          s: (clock() - start) / 1000,
          [RATE]: rate,
          [SIZE]: (await databaseBytes(trial)) / 1e6,
        });
        console.log(`    ${showAll(samples.at(-1)!)}`);
      }
      // In the first third the database grows to the size that the retention and the vacuum allow.
      const third = SAMPLES / 3;
      const mean = (figure: string, from: number): number =>
        samples.slice(from, from + third).reduce((sum, sample) => sum + sample[figure]!, 0) / third;
      return Object.fromEntries(
        [RATE, SIZE].flatMap((figure) => [
          [`${figure} in the middle`, mean(figure, third)],
          [`${figure} at the end`, mean(figure, 2 * third)],
        ]),
      );
    },
  },
  claims(median) {
    const growth = (figure: string): number =>
      median('hooklane', `${figure} at the end`) / median('hooklane', `${figure} in the middle`);
    return [
      { what: 'size in the last third, against the middle one', value: growth(SIZE), atMost: 1.1 },
      { what: 'rate in the last third, against the middle one', value: growth(RATE), atLeast: 0.9 },
    ];
  },
};
