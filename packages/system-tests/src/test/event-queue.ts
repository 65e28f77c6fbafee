import { waitFor } from '@hooklane/testkit';
import type { Job, Queue } from 'bullmq';
import type { Stack } from './stack.ts';

/** Waits for a job to reach a state, and gives it as it is then. */
export async function jobWhen(queue: Queue, { id }: Job, state: string): Promise<Job> {
  await waitFor(async () => (await queue.getJobState(id!)) === state, {
    message: `job ${id} to be ${state}`,
  });
  return (await queue.getJob(id!))!;
}

/** With the sweeper idle, a delivery shows that the queue itself works. */
export const NO_SWEEPER = { HOOKLANE_SWEEP_INTERVAL: '1h' };

/** The status code and body of a service's /readyz. */
export async function readiness({ url }: { url: string }): Promise<any> {
  const response = await fetch(`${url}/readyz`);
  return { code: response.status, ...((await response.json()) as object) };
}

export async function untilReady(...services: { url: string }[]): Promise<void> {
  for (const service of services) {
    await waitFor(async () => (await readiness(service)).status === 'ok', {
      message: '/readyz to say ok',
    });
  }
}

/** Both queues carry an event to a new webhook: the wake-up of one sent by REST, and a job. Needs `NO_SWEEPER`. */
export async function expectQueuesToWork(stack: Stack, queue: Queue): Promise<void> {
  await untilReady(stack, ...stack.workers);
  const webhook = await stack.addWebhook();
  await webhook.publish('by REST');
  await webhook.settled(1).catch((cause) => {
    const faults = stack.logs.filter(({ level }) => level !== 'info');
    throw new Error(`No wake-up arrived. The log has ${JSON.stringify(faults)}`, { cause });
  });
  const job = await waitFor(() =>
    queue.add('event', { id: webhook.event, name: webhook.event, payload: 'by the queue' }),
  );
  await jobWhen(queue, job, 'completed');
  await webhook.settled(2);
  expect(webhook.requests().map(({ text }) => JSON.parse(text).data)).toEqual(['by REST', 'by the queue']);
}
