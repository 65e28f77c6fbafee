import { seedBaseline, startBaseline } from '../baselines/baseline.ts';
import { name, oneNameEach, startHooklane } from '../lab/hooklane.ts';
import type { Trial } from '../lab/lab.ts';
import { pace } from '../lab/load.ts';
import { clock, payload } from '../lab/message.ts';
import { type Figures, percentile, type Scenario } from '../scenario.ts';

const PER_SECOND = 200;
const WEBHOOKS = 100;
const WARM_UP = 4 * PER_SECOND;

/** Long enough that every hanging request times out and is made again meanwhile. */
const MEASURED = 11 * PER_SECOND;

async function measure(trial: Trial, url: string, eventOf: (webhook: number) => object): Promise<Figures> {
  const count = WARM_UP + trial.sized(MEASURED);
  const { latenciesMs } = await trial.receive(count, () =>
    pace(`${url}/events`, PER_SECOND, count, (index) => ({
      ...eventOf(index % WEBHOOKS),
      payload: payload(index < WARM_UP ? 0 : clock()),
    })),
  );
  return { 'median ms': percentile(latenciesMs, 0.5), 'p99 ms': percentile(latenciesMs, 0.99) };
}

const hooklane = (hanging: number) => async (trial: Trial) => {
  const { api, addWebhooks, publish, startWorker } = await startHooklane(trial);
  await addWebhooks(oneNameEach(WEBHOOKS));
  if (hanging > 0) {
    await addWebhooks(
      Array.from({ length: hanging }, () => ({ events: ['stuck'] })),
      '/hang',
    );
    await publish(100, () => ({ name: 'stuck' }));
  }
  await trial.settle();
  await startWorker();
  return measure(trial, api.url, (webhook) => ({ name: name(webhook) }));
};

export const latency: Scenario = {
  title: 'Publish to arrival at 200 events/s',
  contenders: {
    hooklane: hooklane(0),
    async plain(trial) {
      await seedBaseline(trial, 'plain', WEBHOOKS, 0);
      const [api] = await Promise.all([startBaseline(trial, 'plain-api'), startBaseline(trial, 'plain')]);
      return measure(trial, api.url, (webhook) => ({ webhook }));
    },
    hanging: hooklane(500),
  },
  claims: (median) => [
    {
      what: 'median against plain',
      value: median('hooklane', 'median ms') / median('plain', 'median ms'),
      atMost: 1,
    },
    { what: '99th percentile', value: median('hooklane', 'p99 ms'), unit: 'ms', atMost: 50 },
    {
      what: '99th percentile beside 500 hanging receivers, against that',
      value: median('hanging', 'p99 ms') / median('hooklane', 'p99 ms'),
      atMost: 2,
    },
  ],
};
