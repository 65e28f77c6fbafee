// What one tenant's extremes cost the others.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Subscription } from '@hooklane/core';
import { name, oneNameEach, startHooklane } from '../lab/hooklane.ts';
import { pace } from '../lab/load.ts';
import { clock, payload } from '../lab/message.ts';
import { type Figures, percentile, type Scenario } from '../scenario.ts';

const SLOWEST = 'slowest ms';
const WARM_UP = 300;

/** Ten a second, from the moment the requests start to hang until after they have timed out. */
const PROBES = { perSecond: 10, count: 120 };

const waits = (waitsMs: number[]): Figures => ({
  'median ms': percentile(waitsMs, 0.5),
  [SLOWEST]: percentile(waitsMs, 1),
});

export const fairShares: Scenario = {
  title: "Another target's deliveries, while one target has 2,500 hanging webhooks",
  contenders: {
    async hooklane(trial) {
      const { api, addWebhooks, publish, startWorker } = await startHooklane(trial);
      const stuck = { target: 'stuck', events: [name(0)] };
      await addWebhooks(Array<Subscription>(trial.sized(2500)).fill(stuck), '/hang');
      await addWebhooks([{ target: 'well', events: [name(0)] }]);
      await trial.settle();
      await startWorker();
      const probe = (perSecond: number, count: number) =>
        trial.receivers.receive(count, () =>
          pace(`${api.url}/events`, perSecond, count, () => ({
            name: name(0),
            target: 'well',
            payload: payload(clock()),
          })),
        );

      await probe(WARM_UP, WARM_UP);
      await publish(2, () => ({ name: name(0), target: 'stuck' }));
      return waits((await probe(PROBES.perSecond, trial.sized(PROBES.count))).latenciesMs);
    },
  },
  claims: (median) => [{ what: 'longest wait', value: median('hooklane', SLOWEST), unit: 'ms', atMost: 250 }],
};

export const largeFanOut: Scenario = {
  title: 'Other publishers, while one event for 50,000 webhooks is stored',
  contenders: {
    async hooklane(trial) {
      const count = trial.sized(50_000);
      const { addWebhooks, call } = await startHooklane(trial);
      await addWebhooks([...oneNameEach(1), ...Array<Subscription>(count).fill({ events: ['everyone'] })]);
      await trial.settle();
      async function timePublishing(event: string, expected: number): Promise<number> {
        const start = clock();
        const { deliveries } = await call<{ deliveries: number }>('/events', {
          name: event,
          payload: payload(),
        });
        if (deliveries !== expected) throw new Error(`${deliveries} of ${expected} deliveries were made`);
        return clock() - start;
      }
      for (let done = 0; done < WARM_UP; done++) await timePublishing(name(0), 1);

      const large = timePublishing('everyone', count);
      const waitsMs: number[] = [];
      do waitsMs.push(await timePublishing(name(0), 1));
      while ((await Promise.race([large, sleep(5)])) === undefined);
      return { ...waits(waitsMs), 'accepted ms': await large };
    },
  },
  claims: (median) => [{ what: 'longest wait', value: median('hooklane', SLOWEST), unit: 'ms', atMost: 100 }],
};
