import { deliverEvent, runHooklane, subscribe } from '@hooklane/testkit';
import { newDatabase, newKey, newReceiver, refusal, serve } from '../test/servers.ts';

test('a wrong key stops start-up, until keys reencrypt has moved the secrets to it', async () => {
  const [before, receiver] = [await newDatabase(), await newReceiver()];
  const after = { ...before, HOOKLANE_ENCRYPTION_KEY: newKey() };
  const keys = `${after.HOOKLANE_ENCRYPTION_KEY},${before.HOOKLANE_ENCRYPTION_KEY}`;
  const first = await serve(['start'], before);
  const name = await subscribe(first, receiver);
  await deliverEvent(first, receiver, name);
  await first.stop();

  for (const command of [['api'], ['worker'], ['keys', 'reencrypt']]) {
    expect(await refusal(command, after)).toMatch(/encrypted with a key.*HOOKLANE_ENCRYPTION_KEY/);
  }
  expect(await runHooklane(['keys', 'reencrypt'], { ...before, HOOKLANE_ENCRYPTION_KEY: keys })).toEqual({
    code: 0,
    stdout: 'Encrypted again with the first key: webhooks 1, attempts 1.\n',
    stderr: '',
  });

  expect(await refusal(['start'], before)).toContain('HOOKLANE_ENCRYPTION_KEY');
  const request = await deliverEvent(await serve(['start'], after), receiver, name);
  expect(request.headers).toHaveProperty('webhook-signature');
});
