import { seedBaseline, startBaseline } from '../baselines/baseline.ts';
import type { BaselineName } from '../baselines/settings.ts';
import { name, oneNameEach, startHooklane } from '../lab/hooklane.ts';
import type { Trial } from '../lab/lab.ts';
import { cpuMs } from '../lab/usage.ts';
import type { Figures, Scenario } from '../scenario.ts';

export const RATE = 'deliveries/s';

/** Starts a worker on a backlog of `count`. */
export async function drain(trial: Trial, count: number, start: () => Promise<number>): Promise<Figures> {
  await trial.settle();
  const postgresMs = cpuMs(trial.postgresPid);
  let [pid, startUpMs] = [0, 0];
  const { rate } = await trial.receive(count, async () => (startUpMs = cpuMs((pid = await start()))));
  return {
    [RATE]: rate,
    'worker µs each': ((cpuMs(pid) - startUpMs) * 1000) / count,
    'Postgres µs each': ((cpuMs(trial.postgresPid) - postgresMs) * 1000) / count,
  };
}

const hooklane = (webhooks: number, size: number) => async (trial: Trial) => {
  const count = trial.sized(size);
  const { addWebhooks, publish, startWorker } = await startHooklane(trial);
  await addWebhooks(oneNameEach(webhooks));
  await publish(count, (index) => ({ name: name(index % webhooks) }));
  return drain(trial, count, async () => (await startWorker()).pid);
};

const baseline =
  (which: BaselineName, webhooks: number, size: number, tuned = false) =>
  async (trial: Trial) => {
    const count = trial.sized(size);
    await seedBaseline(trial, which, webhooks, count);
    return drain(
      trial,
      count,
      async () => (await startBaseline(trial, which, { count, tuned })).process.pid as number,
    );
  };

export const deepBacklog: Scenario = {
  title: 'Drain a deep backlog on 100 webhooks',
  contenders: {
    hooklane: hooklane(100, 20_000),
    plain: baseline('plain', 100, 20_000),
    // It slows down as its table fills with dead rows, so it gets a smaller backlog.
    graphile: baseline('graphile', 100, 5000),
    got: baseline('got', 100, 20_000),
    'plain-tuned': baseline('plain', 100, 20_000, true),
    'got-tuned': baseline('got', 100, 20_000, true),
  },
  claims(median) {
    const against = (other: string): number => median('hooklane', RATE) / median(other, RATE);
    return [
      { what: 'against plain', value: against('plain'), atLeast: 2.5 },
      { what: 'against graphile-worker', value: against('graphile'), atLeast: 2.5 },
      { what: 'against got alone', value: against('got'), atLeast: 0.6 },
      { what: "against plain with Hooklane's tuning", value: against('plain-tuned') },
      { what: "against got alone with Hooklane's tuning", value: against('got-tuned') },
    ];
  },
};

export const busyWebhook: Scenario = {
  title: 'Drain one busy webhook',
  // A deeper backlog would only make the lock's conflicts worse.
  contenders: { hooklane: hooklane(1, 15_000), locked: baseline('locked', 1, 500) },
  claims: (median) => [
    { what: 'against locked', value: median('hooklane', RATE) / median('locked', RATE), atLeast: 10 },
  ],
};

export const manyWebhooks: Scenario = {
  title: 'Drain 5,000 webhooks with one delivery each',
  contenders: { hooklane: hooklane(5000, 5000), plain: baseline('plain', 5000, 5000) },
  claims: (median) => [
    { what: 'against plain', value: median('hooklane', RATE) / median('plain', RATE), atLeast: 1.3 },
  ],
};
