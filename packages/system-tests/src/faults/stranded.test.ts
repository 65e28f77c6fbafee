import { query, runHooklane, waitFor } from '@hooklane/testkit';
import { attempted, publishAll } from '../delivery/test/lanes.ts';
import { useStack } from '../test/stack.ts';

const stack = useStack({ workers: 0 });
const sql = (text: string) => query(stack.databaseUrl, text);
const stranded = async () => (await stack.api.get('/stats?stranded=true').expect(200)).body.stranded;
const NONE = { deliveries: 0, webhooks: [] };

/** As if two minutes had passed, in which the lanes' due times and wake-ups were lost. */
const loseTrack = () =>
  sql(
    `UPDATE pending SET due_at = due_at - interval '2 minutes'; UPDATE lanes SET due_at = NULL; DELETE FROM arrivals`,
  );

test('a delivery that is due and that no worker takes shows in doctor and a metric, until a worker finds it', async () => {
  const webhook = await stack.addWebhook();
  await publishAll(stack, webhook, [1, 2]);
  expect(await stranded()).toEqual(NONE);
  await loseTrack();

  expect(await stranded()).toEqual({ deliveries: 2, webhooks: [webhook.uuid] });
  await stack.api.get('/metrics').expect(200, /^hooklane_stranded_deliveries 2$/m);
  const { code, stdout } = await runHooklane(['doctor'], { HOOKLANE_URL: stack.url });
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(new RegExp(`^fail +stranded .*2 deliveries.*${webhook.uuid}`, 'm')),
  ]);

  await sql('DELETE FROM bullmq.job');
  await stack.addWorker();
  await webhook.settled(2);
  expect(await stranded()).toEqual(NONE);
});

test('deliveries that wait for a retry, a pause, a rate limit, their key or a batch are not stranded', async () => {
  const waiting = [
    await stack.addWebhook({ delivery: { ordered: true, retrySchedule: [3600] } }, () => 500),
    await stack.addWebhook({ delivery: { rateLimit: { max: 1, perSeconds: 3600 } } }),
    await stack.addWebhook({ delivery: { batch: { maxWaitSeconds: 3600 } } }),
    await stack.addWebhook(),
  ];
  await stack.api.post(`${waiting[3]!.href}/pause`).expect(200);
  for (const webhook of waiting) await publishAll(stack, webhook, [1, 2]);
  for (const webhook of waiting.slice(0, 2)) await attempted(webhook, 1);
  await stack.stopWorkers();
  await loseTrack();
  expect(await stranded()).toEqual(NONE);
});

test('a pending delivery that is missing from the queue shows too, and a replay puts it back', async () => {
  const webhook = await stack.addWebhook();
  await webhook.publish();
  await sql('DELETE FROM pending WHERE id = (SELECT max(id) FROM pending)');
  expect(await stranded()).toEqual({ deliveries: 1, webhooks: [webhook.uuid] });

  await stack.addWorker();
  await stack.api
    .post(`${webhook.href}/replay`)
    .send({ status: ['not_run', 'retrying'] })
    .expect(202);
  await waitFor(() => webhook.requests().length === 1);
});
