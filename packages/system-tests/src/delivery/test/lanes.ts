import { type ReceivedRequest, waitFor } from '@hooklane/testkit';
import type { Client, TestWebhook } from '../../test/client.ts';

/** No retry comes due while a test runs. */
export const LATER = { HOOKLANE_RETRY_INITIAL: '1h', HOOKLANE_RETRY_MAX: '1h' };

export const range = (count: number, from = 0) => Array.from({ length: count }, (_, index) => from + index);

export const dataOf = (request: ReceivedRequest) => JSON.parse(request.text).data;

/** The payloads that have arrived, in order. */
export const arrivals = (webhook: TestWebhook) => webhook.requests().map(dataOf);

export const gapsOf = (requests: ReceivedRequest[]) =>
  requests.slice(1).map(({ time }, index) => time - requests[index]!.time);

/** Publishes an event for each payload, in batches. */
export async function publishAll({ api }: Client, webhook: TestWebhook, payloads: unknown[]) {
  for (let from = 0; from < payloads.length; from += 1000) {
    const events = payloads
      .slice(from, from + 1000)
      .map((payload) => ({ name: webhook.event, target: webhook.body.target, payload }));
    await api.post('/events/batch').send({ events }).expect(202);
  }
}

export const statusOf = async ({ api }: Client, webhook: TestWebhook) =>
  (await api.get(`${webhook.href}/status`).expect(200)).body;

/** Waits until the webhook's status has these members, and gives it. */
export const statusBecomes = (client: Client, webhook: TestWebhook, expected: object) =>
  waitFor(
    async () => {
      const status = await statusOf(client, webhook);
      expect(status).toMatchObject(expected);
      return status;
    },
    { message: `the status ${JSON.stringify(expected)}` },
  );

/** Waits until the webhook's deliveries have had that many attempts between them. Oldest first. */
export const attempted = (webhook: TestWebhook, count: number) =>
  waitFor(async () => {
    const all = await webhook.deliveries();
    return all.reduce((sum, { attemptsMade }) => sum + attemptsMade, 0) >= count && all;
  });

/** Leaves the webhook's next request unanswered until `answer` is called. Later ones go to its handler. */
export function holdNext(webhook: TestWebhook) {
  const { handler } = webhook;
  let answer!: (status: number) => void;
  const answered = new Promise<number>((resolve) => (answer = resolve));
  const arrived = new Promise<void>((resolve) => {
    webhook.handler = () => {
      webhook.handler = handler;
      resolve();
      return answered;
    };
  });
  return { arrived, answer };
}

/** A test goes through the lane, so the lane has looked at its deliveries afresh once this resolves. */
export const passThroughLane = ({ api }: Client, webhook: TestWebhook) =>
  api
    .post(`${webhook.href}/execute`)
    .send({ event: { name: 'probe', payload: 'test' } })
    .expect(200);
