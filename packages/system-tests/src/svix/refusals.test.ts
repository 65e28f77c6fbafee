import { Svix } from 'svix';
import { refusal, useSvix } from './test/sdk.ts';

const { stack, svix, svixAs, addApp, addEndpoint, send } = useSvix({ HOOKLANE_SCHEME_WHITELIST: 'http' });

let app: string;
let endpoint: string;
beforeAll(async () => {
  app = await addApp();
  endpoint = (await addEndpoint(app, { filterTypes: ['none'], headers: { Authorization: 'hidden' } })).id;
});

const create = (more: object) => svix.endpoint.create(app, { url: stack.receiver.url, ...more });
const createType = (more: object) => svix.eventType.create({ name: 'a', description: '', ...more });
const access = (more: object) => svix.authentication.appPortalAccess(app, more);

test.each<[string, number, string, () => Promise<unknown>]>([
  ['a wrong key', 401, 'authentication_failed', () => svixAs('wrong').application.list()],
  ['an unknown application', 404, 'not_found', () => svix.application.get('absent')],
  ['an unknown endpoint', 404, 'not_found', () => svix.endpoint.get(app, 'absent')],
  ['an unknown message', 404, 'not_found', () => svix.message.get(app, 'absent')],
  [
    'an unknown attempt',
    404,
    'not_found',
    async () => svix.messageAttempt.get(app, (await send(app)).id, `atmpt_${'z'.repeat(27)}`),
  ],
  [
    'a resend of what was never sent there',
    404,
    'not_found',
    async () => svix.messageAttempt.resend(app, (await send(app)).id, endpoint),
  ],
  ['a uid that is taken', 409, 'conflict', async () => svix.application.patch(await addApp(), { uid: app })],
  [
    'an example for a disabled endpoint',
    409,
    'conflict',
    async () => svix.endpoint.sendExample(app, (await create({ disabled: true })).id, { eventType: 'a' }),
  ],
  [
    'a message over 1 MiB',
    413,
    'payload_too_large',
    () => send(app, { payload: { text: 'a'.repeat(1 << 20) } }),
  ],
])('%s is a %d with the code %s', async (_, status, code, call) => {
  expect(await refusal(call())).toEqual({ status, body: { code, detail: expect.any(String) } });
});

test('a validation error is a 422 that places every fault', async () => {
  expect(await refusal(svix.message.create(app, { payload: [] } as any))).toEqual({
    status: 422,
    body: {
      detail: [
        { loc: ['body', 'eventType'], msg: 'eventType is missing', type: 'value_error.missing' },
        { loc: ['body', 'payload'], msg: expect.stringContaining('object'), type: 'value_error' },
      ],
    },
  });
});

test.each<[string, string, () => Promise<unknown>]>([
  ['body.tags', 'not offered', () => send(app, { tags: ['a'] })],
  ['body.deliverAt', 'not offered', () => send(app, { deliverAt: new Date() })],
  [
    'body.transformationsParams.colour',
    'not a known',
    () => send(app, { transformationsParams: { colour: 1 } }),
  ],
  [
    'body.transformationsParams.headers.x-a',
    'not offered',
    () => send(app, { transformationsParams: { headers: { 'x-a': 'b' } } }),
  ],
  ['body.featureFlag', 'not offered', () => createType({ featureFlag: 'a' })],
  ['body.featureFlags', 'not offered', () => createType({ featureFlags: ['a'] })],
  ['body.groupName', 'not offered', () => createType({ groupName: 'a' })],
  ['body.sessionId', 'not offered', () => access({ sessionId: 'a' })],
  ['body.capabilities', 'ViewBase alone', () => access({ capabilities: ['ViewBase', 'ManageEndpoint'] })],
  ['body.version', '1', () => create({ version: 2 })],
  ['query.tag', 'not a known', () => svix.message.list(app, { tag: 'a' })],
  ['body.url', 'whitelist', () => create({ url: stack.receiver.url.replace('http', 'https') })],
  ['body.url', 'remove Authorization first', () => svix.endpoint.patch(app, endpoint, { url: stack.url })],
  ['body.secret', 'base64', () => create({ secret: 'whsec_!' })],
  ['body.key', 'base64', () => svix.endpoint.rotateSecret(app, endpoint, { key: 'whsec_!' })],
  [
    'body.uid',
    "application's id",
    () => svix.application.create({ name: 'a', uid: `app_${'a'.repeat(27)}` }),
  ],
  ['body.application.uid', 'in the path', () => send('absent', { application: { name: 'a', uid: 'other' } })],
  ['body.application.name', 'is missing', () => send('absent', { application: {} })],
  ['body.filterTypes', 'less than 1', () => create({ filterTypes: [] })],
  ['body.application.rateLimit', '>= 1', () => send('absent', { application: { name: 'a', rateLimit: 0 } })],
  ['body.rateLimit', 'differs', () => create({ rateLimit: 1, throttleRate: 2 })],
  ['body.eventType', 'hooklane', () => send(app, { eventType: 'hooklane.webhook.paused' })],
])('%s is refused by name, with "%s"', async (place, words, call) => {
  expect(await refusal(call())).toMatchObject({
    status: 422,
    body: { detail: [{ loc: place.split('.'), msg: expect.stringContaining(words) }] },
  });
});

test('a member that is not offered may be sent empty', async () => {
  expect((await send(app, { tags: [], deliverAt: null })).eventType).toBe('order.paid');
});

test('an unknown member is refused', async () => {
  const { body } = await stack.api.post('/api/v1/app').send({ name: 'a', colour: 'red' }).expect(422);
  expect(body.detail).toMatchObject([{ loc: ['body', 'colour'] }]);
});

test('a refused request leaves nothing behind', async () => {
  const application = { name: 'Never' };
  await refusal(send('never', { application, tags: ['a'] }));
  await refusal(
    svix.authentication.appPortalAccess('never', { application, capabilities: ['CreateAttempts' as any] }),
  );
  expect((await refusal(svix.application.get('never'))).status).toBe(404);
});

test.each<[string, (sdk: typeof svix) => Promise<unknown>]>([
  ['integrations', (sdk) => sdk.integration.list(app)],
  ['transformations', (sdk) => sdk.endpoint.transformationGet(app, endpoint)],
  ['replaying what is missing', (sdk) => sdk.endpoint.replayMissing(app, endpoint, { since: new Date() })],
  ['erasing all messages', (sdk) => sdk.message.expungeAllContents(app)],
  ['importing event types', (sdk) => sdk.eventType.importOpenapi({})],
  ['background tasks', (sdk) => sdk.backgroundTask.list()],
])("the hosted product's route for %s gets a 4xx that says so", async (_, call) => {
  // These are in no OpenAPI document, so they go unchecked.
  const plain = new Svix(stack.env.HOOKLANE_ADMIN_KEY!, { serverUrl: stack.url });
  const { status, body } = await refusal(call(plain));
  expect([404, 405]).toContain(status);
  expect(body).toEqual({ code: expect.any(String), detail: expect.stringContaining('not offered here') });
});
