import { DELIVERY_STATUSES } from '@hooklane/core';
import { type Hooklane, name, startHooklane } from '../lab/hooklane.ts';
import type { Trial } from '../lab/lab.ts';
import { clock } from '../lab/message.ts';
import { peakMegabytes } from '../lab/usage.ts';
import { type Figures, percentile, type Scenario } from '../scenario.ts';
import { drain, RATE } from './drain.ts';

const TENANTS = 10;
const WEBHOOKS_EACH = 10;

interface Listed {
  _embedded: {
    triggeredWebhooks: { webhookUuid: string; eventId: string; createdAt: string; deliveryId: string }[];
  };
}

/** Each event goes to its tenant's ten webhooks. One delivery in a hundred fails, for the lists to find. */
const backlog = (size: number) => async (trial: Trial) => {
  const events = trial.sized(size / WEBHOOKS_EACH);
  await trial.redis.restart();
  const hooklane = await startHooklane(trial);
  const { api, addWebhooks, publish, startWorker } = hooklane;
  const subscriptions = Array.from({ length: TENANTS * WEBHOOKS_EACH }, (_, index) => ({
    target: `tenant-${index % TENANTS}`,
    firehose: true,
  }));
  await addWebhooks(subscriptions, '/flaky', { delivery: { retrySchedule: [] } });
  await publish(events, (index) => ({
    id: `event-${index}`,
    name: name(index % 7),
    target: `tenant-${index % TENANTS}`,
  }));

  let pid = 0;
  const figures = await drain(trial, events * WEBHOOKS_EACH, async () => (pid = (await startWorker()).pid));
  const memory = String(await trial.redis.command('INFO', 'memory'));
  await hooklane.untilIdle();
  return {
    ...figures,
    'API MB': peakMegabytes(api.pid),
    'worker MB': peakMegabytes(pid),
    'Redis MB': Number(/used_memory_peak:(\d+)/.exec(memory)?.[1]) / 1e6,
    ...(await timeReads(hooklane, `event-${Math.floor(events / 2)}`)),
  };
};

/** The median of five requests for each filter, straight after the drain and with no vacuum by hand. */
async function timeReads({ call }: Hooklane, eventId: string): Promise<Figures> {
  const [middle] = (await call<Listed>(`/triggered-webhooks?event=${eventId}`))._embedded.triggeredWebhooks;
  if (!middle) throw new Error(`${eventId} has no deliveries`);
  const { webhookUuid: webhook, createdAt, deliveryId } = middle;
  const filters = [
    '',
    ...DELIVERY_STATUSES.map((status) => `status=${status}`),
    ...[name(3), eventId, 'none'].map((event) => `event=${event}`),
    'target=tenant-3',
    'target=none',
    `webhook=${webhook}`,
    `since=${createdAt}`,
    `until=${createdAt}`,
    `cursor=${Date.parse(createdAt)}-${deliveryId}`,
    `webhook=${webhook}&status=failure&event=${name(3)}&until=${createdAt}`,
    `target=tenant-3&event=${name(3)}`,
  ];
  async function time(path: string): Promise<number> {
    const times: number[] = [];
    for (let count = 0; count < 5; count++) {
      const start = clock();
      await call(path);
      times.push(clock() - start);
    }
    return percentile(times, 0.5);
  }
  const lists = [await time(`/webhooks/${webhook}/deliveries`)];
  for (const filter of filters) lists.push(await time(`/triggered-webhooks?${filter}`));
  return { 'slowest list ms': Math.max(...lists), '/stats ms': await time('/stats') };
}

export const million: Scenario = {
  title: 'A backlog of 1,000,000, and then its lists',
  once: true,
  contenders: { small: backlog(100_000), large: backlog(1_000_000) },
  claims(median) {
    const of = (figure: string): number => median('large', figure);
    return [
      { what: 'rate against 100,000', value: of(RATE) / median('small', RATE), atLeast: 0.8 },
      { what: 'API memory', value: of('API MB'), unit: 'MB', atMost: 300 },
      { what: 'worker memory', value: of('worker MB'), unit: 'MB', atMost: 300 },
      { what: 'Redis memory', value: of('Redis MB'), unit: 'MB', atMost: 50 },
      { what: 'slowest list filter', value: of('slowest list ms'), unit: 'ms', atMost: 100 },
      { what: '/stats', value: of('/stats ms'), unit: 'ms', atMost: 100 },
    ];
  },
};
