import { randomBytes } from 'node:crypto';
import type { Subscription } from '@hooklane/core';
import { logBytes, vacuumedBytes } from '../lab/disk.ts';
import { name, oneNameEach, startHooklane } from '../lab/hooklane.ts';
import { variedPayload } from '../lab/message.ts';
import { type Measure, type Scenario, showAll } from '../scenario.ts';

const WEBHOOKS = 100;
const [STORED, LOGGED] = ['B stored each', 'B of log each'];

/** Publishing never gets further ahead than this, as on a server that keeps up. */
const ROUND = 2000;

const sending =
  (payloadBytes: number, fanOut: number): Measure =>
  async (trial) => {
    const rounds = trial.sized(10);
    const count = rounds * ROUND;
    const names = WEBHOOKS / fanOut;
    const { addWebhooks, publish, startWorker, untilIdle } = await startHooklane(trial);
    await addWebhooks(oneNameEach(names).flatMap((each) => Array<Subscription>(fanOut).fill(each)));
    await startWorker();
    const before = await vacuumedBytes(trial);
    await trial.settle();
    const loggedBefore = await logBytes(trial);

    const event = (index: number): object => ({
      name: name(index % names),
      payload: variedPayload(payloadBytes),
    });
    for (let round = 0; round < rounds; round++) {
      await trial.receivers.receive(ROUND, () => publish(ROUND / fanOut, event));
    }
    await untilIdle();
    const logged = (await logBytes(trial)) - loggedBefore;
    const after = await vacuumedBytes(trial);

    const parts = Object.entries(after.parts)
      .map(([part, bytes]) => [part, (bytes - (before.parts[part] ?? 0)) / count] as const)
      .filter(([, bytes]) => bytes >= 5);
    console.log(`    B for each delivery: ${showAll(Object.fromEntries(parts))}`);
    return { [STORED]: (after.total - before.total) / count, [LOGGED]: logged / count };
  };

export const size: Scenario = {
  title: 'Bytes on disk for each delivery',
  once: true,
  contenders: { small: sending(1024, 1), large: sending(12 * 1024, 10) },
  claims: (median) => [
    { what: '1 KiB events, one webhook each', value: median('small', STORED), unit: 'B', atMost: 2000 },
    { what: 'their write-ahead log', value: median('small', LOGGED), unit: 'B', atMost: 3500 },
    { what: '12 KiB events, ten webhooks each', value: median('large', STORED), unit: 'B', atMost: 1500 },
  ],
};

/** It is random, so that compression cannot hide a copy, and short enough for an attempt to show all of it. */
const BODY_BYTES = 12 * 1024;
const ATTEMPTS = 10;
const ADDED = 'B for ten attempts';

const failing =
  (bodyBytes: number, request = {}): Measure =>
  async (trial) => {
    const count = trial.sized(300);
    const { addWebhooks, publish, startWorker, untilIdle } = await startHooklane(trial);
    const delivery = { retrySchedule: Array<number>(ATTEMPTS - 1).fill(0) };
    await addWebhooks(oneNameEach(10), '/down', { request, delivery });
    await publish(count, (index) => ({
      name: name(index % 10),
      payload: { file: randomBytes((bodyBytes * 3) / 4).toString('base64') },
    }));
    const before = await vacuumedBytes(trial);
    await startWorker({ HOOKLANE_PAUSE_AFTER: '0' });
    await untilIdle();
    return { [ADDED]: ((await vacuumedBytes(trial)).total - before.total) / count };
  };

export const failedAttempts: Scenario = {
  title: 'Bytes on disk for ten failed attempts of one delivery',
  once: true,
  contenders: {
    empty: failing(0),
    envelope: failing(BODY_BYTES),
    template: failing(BODY_BYTES, { body: { attachment: '${event.payload.file}' } }),
  },
  claims: (median) =>
    ['envelope', 'template'].map((body) => ({
      what: `the ${body} is stored beside the payload, to the nearest whole`,
      value: Math.abs(Math.round((median(body, ADDED) - median('empty', ADDED)) / BODY_BYTES)),
      unit: 'times',
      atMost: 1,
    })),
};
