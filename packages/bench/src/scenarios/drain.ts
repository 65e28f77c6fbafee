import { seedBaseline, startBaseline } from '../baselines/baseline.ts';
import type { BaselineName } from '../baselines/settings.ts';
import { name, oneNameEach, startHooklane } from '../lab/hooklane.ts';
import type { Trial } from '../lab/lab.ts';
import { cpuMs } from '../lab/usage.ts';
import type { Claim, Figures, Measure, Scenario } from '../scenario.ts';

export const RATE = 'deliveries/s';

/** Starts a worker on a backlog of `count`. */
export async function drain(trial: Trial, count: number, start: () => Promise<number>): Promise<Figures> {
  await trial.settle();
  const postgresMs = cpuMs(trial.postgresPid);
  let [pid, startUpMs] = [0, 0];
  const { rate } = await trial.receivers.receive(
    count,
    async () => (startUpMs = cpuMs((pid = await start()))),
  );
  return {
    [RATE]: rate,
    'worker µs each': ((cpuMs(pid) - startUpMs) * 1000) / count,
    'Postgres µs each': ((cpuMs(trial.postgresPid) - postgresMs) * 1000) / count,
  };
}

const hooklane =
  (webhooks: number, size: number, delivery = {}, path = '/'): Measure =>
  async (trial) => {
    const count = trial.sized(size);
    const { addWebhooks, publish, startWorker } = await startHooklane(trial);
    await addWebhooks(oneNameEach(webhooks), path, { delivery });
    await publish(count, (index) => ({ name: name(index % webhooks) }));
    return drain(trial, count, async () => (await startWorker()).pid);
  };

const baseline =
  (which: BaselineName, webhooks: number, size: number, tuned = false): Measure =>
  async (trial) => {
    const count = trial.sized(size);
    await seedBaseline(trial, which, webhooks, count);
    return drain(
      trial,
      count,
      async () => (await startBaseline(trial, which, { count, tuned })).process.pid!,
    );
  };

/** The claims that the contender `hooklane` is so many times as fast as each of the others. */
export const faster =
  (targets: Record<string, number | undefined>): Scenario['claims'] =>
  (median) =>
    Object.entries(targets).map(([other, atLeast]): Claim => ({
      what: `against ${other}`,
      value: median('hooklane', RATE) / median(other, RATE),
      atLeast,
    }));

const BATCHES = { batch: { maxEvents: 100 } };

export const deepBacklog: Scenario = {
  title: 'Drain a deep backlog on 100 webhooks',
  contenders: { hooklane: hooklane(100, 20_000) },
  baselines: {
    plain: baseline('plain', 100, 20_000),
    // It slows down as its table fills with dead rows, so it gets a smaller backlog.
    graphile: baseline('graphile', 100, 5000),
    got: baseline('got', 100, 20_000),
    'plain-tuned': baseline('plain', 100, 20_000, true),
    'got-tuned': baseline('got', 100, 20_000, true),
  },
  claims: faster({ plain: 3, graphile: 2.5, got: 0.6, 'plain-tuned': undefined, 'got-tuned': 0.8 }),
};

export const batchedBacklog: Scenario = {
  title: 'Drain a deep backlog on 100 webhooks, in batches of 100',
  contenders: { hooklane: hooklane(100, 100_000, BATCHES) },
  baselines: { plain: baseline('plain', 100, 20_000) },
  claims: faster({ plain: 10 }),
};

export const busyWebhook: Scenario = {
  title: 'Drain one busy webhook',
  contenders: { hooklane: hooklane(1, 15_000) },
  // A deeper backlog would only make the lock's conflicts worse.
  baselines: { locked: baseline('locked', 1, 500) },
  claims: faster({ locked: 12 }),
};

export const manyWebhooks: Scenario = {
  title: 'Drain 5,000 webhooks with one delivery each',
  contenders: { hooklane: hooklane(5000, 5000) },
  baselines: { plain: baseline('plain', 5000, 5000) },
  claims: faster({ plain: 2 }),
};

export const slowReceiver: Scenario = {
  title: 'Drain one webhook whose receiver takes 100 ms',
  contenders: {
    single: hooklane(1, 30, {}, '/slow'),
    batches: hooklane(1, 3000, BATCHES, '/slow'),
    parallel: hooklane(1, 1280, { concurrency: 32 }, '/slow'),
  },
  claims: (median) => [
    { what: 'batches of 100', value: median('batches', RATE) / median('single', RATE), atLeast: 70 },
    { what: '32 calls in parallel', value: median('parallel', RATE) / median('single', RATE), atLeast: 26 },
  ],
};
