import { backUpDatabase, waitFor } from '@hooklane/testkit';
import { arrivals, publishAll, range, statusBecomes } from '../delivery/test/lanes.ts';
import { useStack } from '../test/stack.ts';

describe('when the database goes back in time under running services', () => {
  const stack = useStack();
  const reconnected = () => waitFor(() => stack.api.get('/stats').expect(200));

  test.each([[{}], [{ ordered: true }]])('new events are sent to a webhook with %j', async (delivery) => {
    const webhook = await stack.addWebhook({ delivery });
    const backup = await backUpDatabase(stack.databaseUrl);
    await reconnected();
    await publishAll(stack, webhook, range(500));
    await statusBecomes(stack, webhook, { counts: { success: 500 } });
    await backup.restore();
    await reconnected();

    const answers = [500];
    webhook.handler = () => answers.pop() ?? 200;
    await webhook.publish('retried');
    await webhook.settled(1);
    await publishAll(stack, webhook, range(20, 500));
    await webhook.settled(21);
    expect(arrivals(webhook).slice(500)).toEqual(['retried', 'retried', ...range(20, 500)]);
  });

  test('a publisher forgets the webhooks that are gone, though others get their numbers', async () => {
    const backup = await backUpDatabase(stack.databaseUrl);
    await reconnected();
    const gone = await stack.addWebhook();
    await gone.publish();
    await gone.settled();
    await backup.restore();
    await reconnected();

    const successor = await stack.addWebhook();
    expect(await gone.publish()).toMatchObject({ deliveries: 0 });
    await successor.publish('own');
    await successor.settled();
    expect(arrivals(successor)).toEqual(['own']);
  });
});
