import type { Subscription } from '@hooklane/core';
import { seedBaseline, startBaseline } from '../baselines/baseline.ts';
import { name, oneNameEach, startHooklane } from '../lab/hooklane.ts';
import type { Trial } from '../lab/lab.ts';
import { pace } from '../lab/load.ts';
import { clock, payload } from '../lab/message.ts';
import type { Arrivals } from '../lab/receiver-process.ts';
import { type Figures, latencyFigures, type Scenario } from '../scenario.ts';

const PER_SECOND = 200;
const WEBHOOKS = 100;

/** At 200 a second, V8 would still be compiling after a minute. Rounds keep a slow machine from falling behind. */
const WARM_UP = { rounds: 40, count: 200, perSecond: 700 };
const SETTLING = 2 * PER_SECOND;

/** Long enough that every hanging request times out and is made again meanwhile. */
const MEASURED = 11 * PER_SECOND;

async function measure(
  trial: Trial,
  url: string,
  eventOf: (webhook: number) => object,
  afterWarmUp?: () => Promise<void>,
): Promise<Figures> {
  const publish = (perSecond: number, count: number, untimed: number): Promise<Arrivals> =>
    trial.receivers.receive(count, () =>
      pace(`${url}/events`, perSecond, count, (index) => ({
        ...eventOf(index % WEBHOOKS),
        payload: payload(index < untimed ? 0 : clock()),
      })),
    );
  for (let round = 0; round < trial.sized(WARM_UP.rounds); round++)
    await publish(WARM_UP.perSecond, WARM_UP.count, Infinity);
  await afterWarmUp?.();
  const { latenciesMs } = await publish(PER_SECOND, SETTLING + trial.sized(MEASURED), SETTLING);
  return latencyFigures(latenciesMs);
}

const hooklane = (hanging: number) => async (trial: Trial) => {
  const { api, addWebhooks, publish, startWorker } = await startHooklane(trial);
  await addWebhooks(oneNameEach(WEBHOOKS));
  await addWebhooks(Array<Subscription>(hanging).fill({ events: ['stuck'] }), '/hang');
  await trial.settle();
  await startWorker();
  const buildBacklogs = (): Promise<void> => publish(100, () => ({ name: 'stuck' }));
  return measure(trial, api.url, (webhook) => ({ name: name(webhook) }), buildBacklogs);
};

export const latency: Scenario = {
  title: 'Publish to arrival at 200 events/s',
  contenders: { hooklane: hooklane(0), hanging: hooklane(500) },
  baselines: {
    async plain(trial) {
      await seedBaseline(trial, 'plain', WEBHOOKS, 0);
      const [api] = await Promise.all([startBaseline(trial, 'plain-api'), startBaseline(trial, 'plain')]);
      return measure(trial, api.greeting, (webhook) => ({ webhook }));
    },
  },
  claims: (median) => [
    {
      what: 'median against plain',
      value: median('hooklane', 'median ms') / median('plain', 'median ms'),
      atMost: 1.2,
    },
    { what: '99th percentile', value: median('hooklane', 'p99 ms'), unit: 'ms', atMost: 50 },
    {
      what: '99th percentile beside 500 hanging receivers, against that',
      value: median('hanging', 'p99 ms') / median('hooklane', 'p99 ms'),
      atMost: 1.5,
    },
  ],
};
