import { deliverEvent, descendantsOf, waitFor } from '@hooklane/testkit';
import { allEnded, newDatabase, newReceiver, serve } from '../test/servers.ts';

test('an API and a worker of two processes start together on an empty database, deliver and stop', async () => {
  const env = await newDatabase();
  const [api, worker] = await Promise.all([serve(['api'], env), serve(['worker', '--processes', '2'], env)]);
  const ready = () => worker.logs().filter(({ message }) => message === 'The worker is ready');
  await waitFor(() => ready().length === 2);
  const processes = descendantsOf(worker.pid);

  expect(new Set(ready().map(({ pid }) => pid))).toEqual(new Set(processes));
  for (const { url } of ready()) expect((await fetch(`${url}/readyz`)).status).toBe(200);
  expect((await deliverEvent(api, await newReceiver())).method).toBe('POST');
  expect(await Promise.all([api.stop(), worker.stop()])).toEqual([0, 0]);
  await allEnded(processes);
});
