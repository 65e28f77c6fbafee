import { useStack } from '../test/stack.ts';
import { addHook } from './test/hooks.ts';

const stack = useStack();
const paid = { id: 'order-42', name: 'invoice.paid', payload: { amount: 120 } };
const over = (value: number) => [
  { id: 'big', conditions: [{ field: 'payload.amount', operator: 'gt', value }] },
];

const preview = (given: any, event?: object) =>
  stack.api.post('/webhooks/preview').send({
    webhook: { events: ['invoice.*'], ...given, request: { url: stack.receiver.url, ...given.request } },
    event,
  });

test('says why a definition fires and shows its request, credentials masked, with nothing sent or stored', async () => {
  const request = {
    params: { id: '${event.id}', token: 'planted-1' },
    headers: { 'X-Api-Key': 'planted-2' },
    username: 'joe',
    password: 'planted-3',
    body: { total: '${event.payload.amount}' },
  };
  const { body, text } = await preview({ rules: over(100), secret: 'planted-4', request }, paid).expect(200);

  expect(body).toMatchObject({
    fires: true,
    reason: 'It fires because "invoice.*" in its events names the event and rule big matches.',
    request: {
      method: 'POST',
      url: `${stack.receiver.url}/?id=order-42&token=**********`,
      headers: { authorization: '**********', 'x-api-key': '**********' },
      body: '{"total":120}',
    },
  });
  expect(text).not.toContain('planted');
  await stack.api.get('/events/order-42').expect(404);
  expect((await stack.api.get('/webhooks')).text).not.toContain('invoice');
  expect(stack.receiver.connections).toBe(0);
});

test.each([
  [{ enabled: false }, 'It is disabled.'],
  [{ target: 'acme' }, 'It only gets events of the target "acme".'],
  [{ events: ['order.*'] }, 'None of its events names "invoice.paid".'],
  [{ rules: over(500) }, 'None of its rules matches: rule big fails on payload.amount gt 500.'],
])('says why %j would not fire', async (given, reason) => {
  expect((await preview(given, paid)).body).toMatchObject({ fires: false, reason });
});

test.each([
  [{ events: ['invoice.*'], target: 'acme' }],
  [{ events: ['invoice.paid'], consumer: { name: 'Foo' }, provider: { label: 'payments' } }],
  [{ events: ['git:push:0.1'], dialect: 'launchpad', gitRefPattern: 'refs/heads/*' }],
  [{ events: undefined, firehose: true }],
])('makes up an event that %j gets, if it is given none', async (given) => {
  await stack.api.put('/pacticipants/Foo');
  expect((await preview(given)).body).toMatchObject({ fires: true, request: { method: 'POST' } });
});

test('says when the event cannot make a request', async () => {
  const { body } = await preview({ request: { username: '${event.timestamp}' } }, paid).expect(200);
  expect([body.request, body.error]).toEqual([undefined, expect.stringContaining('contains a colon')]);
});

test('reports the faults of the definition and of the event together', async () => {
  const { body } = await preview({ request: { url: 'nowhere' } }, { payload: {} }).expect(400);
  expect(Object.keys(body.errors).sort()).toEqual(['event.name', 'request.url']);
});

test('shows for a saved webhook the body and signature that its receiver then gets', async () => {
  const hook = await addHook(stack, { dialect: 'launchpad', firehose: true, secret: 'sekrit' });
  const event = { name: 'invoice.paid', target: hook.target, payload: { by: 'Zoë' } };
  const { request } = (await stack.api.post('/webhooks/preview').send({ webhook: hook.body, event })).body;
  const { text, headers } = await hook.deliver(event);
  expect([request.body, request.headers['x-hub-signature']]).toEqual([text, headers['x-hub-signature']]);
});
