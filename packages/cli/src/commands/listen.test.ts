import { createHmac } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { newReceiver, refusal, serve } from '../test/servers.ts';

const SECRET = `whsec_${Buffer.from('a secret of 24 bytes....').toString('base64')}`;

function signed(body) {
  const now = new Date();
  return {
    'webhook-id': 'msg_1',
    'webhook-timestamp': String(Math.floor(now / 1000)),
    'webhook-signature': new Webhook(SECRET).sign('msg_1', now, body),
  };
}

test('without a secret it prints each request, as text that cannot command the terminal', async () => {
  const listener = await serve(['listen', '--port', '0', '--status', '503']);
  const response = await fetch(`${listener.url}/hook?a=1`, {
    method: 'PUT',
    headers: { 'X-Colour': 'green' },
    body: 'é\x1b[2J',
  });
  await listener.waitForOutput(/Signature: not checked/);

  expect(response.status).toBe(503);
  expect(listener.stdout).toMatch(/PUT \/hook\?a=1\n[^]*x-colour: green\n[^]*\né\\u001b\[2J\n/);
  expect(await listener.stop('SIGINT')).toBe(0);
});

test('with a secret it says whether each signature holds', async () => {
  const listener = await serve(['listen', '--port', '0', '--secret', SECRET]);
  const hubSignature = `sha1=${createHmac('sha1', SECRET).update('{}').digest('hex')}`;
  for (const headers of [signed('{}'), signed('{ }'), { 'X-Hub-Signature': hubSignature }, {}]) {
    await fetch(listener.url, { method: 'POST', headers, body: '{}' });
  }
  await listener.waitForOutput(/none found/);

  expect(listener.stdout.match(/(?<=^Signature: ).*/gm)).toEqual([
    'valid (standard)',
    'INVALID (standard)',
    'valid (launchpad)',
    'none found',
  ]);
});

test('a port in use names the option that changes it', async () => {
  const { port } = await newReceiver();
  expect(await refusal(['listen', '--port', String(port)])).toBe(
    `Port ${port} is in use. Stop what uses it, or set --port to another.`,
  );
});
