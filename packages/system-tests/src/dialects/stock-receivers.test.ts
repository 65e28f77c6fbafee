import { verify } from '@hooklane/client';
import { type CloudEvent, HTTP } from 'cloudevents';
import { Webhook as StandardWebhook } from 'standardwebhooks';
import { Webhook as SvixWebhook } from 'svix';
import { useStack } from '../test/stack.ts';
import { addHook, altered } from './test/hooks.ts';

const stack = useStack();
const secretOf = async ({ href }) => (await stack.api.get(`${href}/secret`).expect(200)).body;
const payload = { amount: 120, name: 'Zoë' };

test("Svix's package verifies the payload alone, with either secret during a rotation", async () => {
  const hook = await addHook(stack, { dialect: 'svix' });
  const before = await secretOf(hook);
  const after = (await stack.api.post(`${hook.href}/secret/rotate`).send({ graceSeconds: 600 }).expect(200))
    .body;
  const { headers, body, text } = await hook.deliver({ id: 'msg_1', payload });
  expect([headers['svix-id'], text]).toEqual(['msg_1', JSON.stringify(payload)]);
  for (const { secret } of [before, after]) {
    expect(() => new SvixWebhook(secret).verify(body, headers)).not.toThrow();
    expect(() => new SvixWebhook(secret).verify(altered(body), headers)).toThrow();
  }
  const odd = await hook.deliver({ id: 'Zoë 1', payload });
  expect(() => new SvixWebhook(after.secret).verify(odd.body, odd.headers)).not.toThrow();
});

test.each([undefined, { maxEvents: 2, maxWaitSeconds: 30 }])(
  'the cloudevents package reads a delivery with the batch %j',
  async (batch) => {
    const hook = await addHook(stack, { dialect: 'cloudevents', delivery: { batch } });
    const ids = batch ? ['a', 'b'] : ['a'];
    for (const id of ids) await hook.send({ id, payload });
    const { headers, text } = (await hook.received())[0] as any;
    const events = [HTTP.toEvent({ headers, body: text })].flat() as CloudEvent[];
    expect(events.map((event) => event.validate())).toEqual(ids.map(() => true));
    expect(events).toMatchObject(
      (await hook.deliveries()).map(({ uuid }, index) => ({
        id: uuid,
        eventid: ids[index],
        type: hook.event,
        target: hook.target,
        data: payload,
      })),
    );
    const { secret } = await secretOf(hook);
    expect(() => new StandardWebhook(secret).verify(text, headers)).not.toThrow();
  },
);

test('with Ed25519 only public keys are shown, and both verify during a rotation', async () => {
  const hook = await addHook(stack, { signature: { algorithm: 'ed25519' } });
  const before = await secretOf(hook);
  const after = (await stack.api.post(`${hook.href}/secret/rotate`).send({ graceSeconds: 600 }).expect(200))
    .body;
  const { headers, body } = await hook.deliver({ payload });
  expect(headers['webhook-signature']).toMatch(/^v1a,\S{88} v1a,\S{88}$/);
  for (const shown of [before, after]) {
    expect(shown).toEqual({ publicKey: expect.stringMatching(/^whpk_\S{44}$/) });
    expect(() => verify({ secret: shown.publicKey, headers, body })).not.toThrow();
    expect(() => verify({ secret: shown.publicKey, headers, body: altered(body) })).toThrow('does not fit');
  }
  await stack.api.put(`${hook.href}/secret`).send({ secret: null }).expect(400);
});
