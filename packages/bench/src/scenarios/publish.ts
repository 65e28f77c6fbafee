// No worker runs while publishing is timed, as nothing runs beside bare Express.
import type { Subscription } from '@hooklane/core';
import { startBaseline } from '../baselines/baseline.ts';
import { startHooklane } from '../lab/hooklane.ts';
import type { Trial } from '../lab/lab.ts';
import { flood } from '../lab/load.ts';
import { clock, payload } from '../lab/message.ts';
import { cpuMs } from '../lab/usage.ts';
import type { Figures, Scenario } from '../scenario.ts';

const RATE = 'events/s';
const DURATION_MS = 4000;
const EVENT = { name: 'invoice.paid', target: 'acme', payload: payload() };

/** Webhooks for other events, and for the same event of other targets, by name, by wildcard and as a firehose. */
function bystanders(count: number): Subscription[] {
  const kinds = (index: number): Subscription[] => [
    { events: [`order.${index}`] },
    { target: `tenant-${index}`, events: [EVENT.name] },
    { target: `tenant-${index}`, events: ['invoice.*'] },
    { target: `tenant-${index}`, firehose: true },
  ];
  return Array.from({ length: count }, (_, index) => kinds(index)[index % 4] as Subscription);
}

const publishing =
  ({ batch = 0, others = 0 }) =>
  async (trial: Trial): Promise<Figures> => {
    const { api, addWebhooks, counts } = await startHooklane(trial);
    await addWebhooks([{ events: [EVENT.name] }, ...bystanders(trial.sized(others))]);
    await trial.settle();
    const [apiMs, postgresMs] = [cpuMs(api.pid), cpuMs(trial.postgresPid)];
    const { rate, accepted } = await (batch
      ? flood(`${api.url}/events/batch`, { events: Array(batch).fill(EVENT) }, 4, trial.sized(DURATION_MS))
      : flood(`${api.url}/events`, EVENT, 64, trial.sized(DURATION_MS)));
    const count = accepted * (batch || 1);
    const figures = {
      [RATE]: rate * (batch || 1),
      'API µs each': ((cpuMs(api.pid) - apiMs) * 1000) / count,
      'Postgres µs each': ((cpuMs(trial.postgresPid) - postgresMs) * 1000) / count,
    };
    const stored = (await counts()).not_run;
    if (stored !== count) throw new Error(`${count} events were accepted, and ${stored} were stored`);
    return figures;
  };

export const intake: Scenario = {
  title: 'POST /events on 64 connections',
  contenders: { hooklane: publishing({}), batches: publishing({ batch: 1000 }) },
  baselines: {
    async express(trial) {
      const { greeting: url } = await startBaseline(trial, 'express');
      return { [RATE]: (await flood(`${url}/events`, EVENT, 64, trial.sized(DURATION_MS))).rate };
    },
  },
  claims: (median) => [
    { what: 'against bare Express', value: median('hooklane', RATE) / median('express', RATE), atLeast: 0.7 },
    {
      what: 'batches of 1,000 against single events',
      value: median('batches', RATE) / median('hooklane', RATE),
      atLeast: 3,
    },
  ],
};

export const unmatched: Scenario = {
  title: 'Publishing with 100,000 webhooks that do not match',
  contenders: { few: publishing({ others: 100 }), many: publishing({ others: 100_000 }) },
  claims: (median) => [
    { what: 'cost against 100', value: median('few', RATE) / median('many', RATE), atMost: 1.5 },
  ],
};

export const fanOut: Scenario = {
  title: 'One event for 10,000 webhooks',
  contenders: {
    async hooklane(trial) {
      const { addWebhooks, call, startWorker } = await startHooklane(trial);
      const count = trial.sized(10_000);
      await addWebhooks(Array<Subscription>(count).fill({ events: [EVENT.name] }));
      await trial.settle();
      await startWorker();
      const figures: Figures = {};
      const start = clock();
      await trial.receivers.receive(count, async () => {
        await call('/events', EVENT);
        figures['accepted ms'] = clock() - start;
      });
      return { ...figures, 'all arrived ms': clock() - start };
    },
  },
  claims: (median) => [
    { what: 'accepted in', value: median('hooklane', 'accepted ms'), unit: 'ms', atMost: 1000 },
  ],
};
