import { randomBytes } from 'node:crypto';
import { cleanUpList, runHooklane, startReceiver, waitFor } from '@hooklane/testkit';
import { connectClient } from '../test/client.ts';
import { useStack } from '../test/stack.ts';

const MASK = '**********';
const credentials = { username: 'user', password: 'the-password', headers: { 'X-Token': 'the-token' } };
const SENT = { authorization: `Basic ${btoa('user:the-password')}`, 'x-token': 'the-token' };
const cleanUp = cleanUpList();
afterEach(cleanUp.run);

describe('a PUT of what a GET gave', () => {
  const stack = useStack();

  test('keeps each masked value, also with another path', async () => {
    const webhook = await stack.addWebhook({
      dialect: 'launchpad',
      firehose: true,
      secret: 'the-secret',
      request: credentials,
    });
    expect(webhook.body).toMatchObject({
      secret: MASK,
      request: { password: MASK, headers: { 'X-Token': MASK } },
    });
    await stack.api.post(`${webhook.href}/ping`).expect(202);
    const [before] = await webhook.received(1);
    await webhook.edit({ request: { ...webhook.body.request, url: `${webhook.url}/moved` } });
    await stack.api.post(`${webhook.href}/ping`).expect(202);
    const [, after] = await webhook.received(2);
    expect(after!.path).toMatch(/moved$/);
    expect(after!.headers).toMatchObject({ ...SENT, 'x-hub-signature': before!.headers['x-hub-signature']! });
  });

  test('asks for them again if the origin changes, and so does a preview', async () => {
    const other = cleanUp.add(await startReceiver(), ({ close }) => close());
    const oauth2 = { tokenUrl: stack.receiver.url, clientId: 'id', clientSecret: 'the-client-secret' };
    const basic = await stack.addWebhook({
      dialect: 'pact',
      secret: `whsec_${btoa('a'.repeat(24))}`,
      request: credentials,
    });
    const bearer = await stack.addWebhook({ request: { oauth2 } });
    const again = [expect.stringContaining('must be sent again')];

    for (const [{ href, uuid, body }, change, fields] of [
      [basic, { url: other.url }, ['request.password', 'request.headers.X-Token', 'secret']],
      [basic, { url: other.url, password: undefined, headers: undefined }, ['request.password', 'secret']],
      [bearer, { url: other.url }, ['request.oauth2.clientSecret']],
      [
        bearer,
        { oauth2: { ...oauth2, tokenUrl: other.url, clientSecret: MASK } },
        ['request.oauth2.clientSecret'],
      ],
    ] as const) {
      const webhook = { ...body, request: { ...body.request, ...change } };
      const errors = Object.fromEntries(fields.map((field) => [field, again]));
      expect((await stack.api.put(href).send(webhook).expect(400)).body).toEqual({ errors });
      expect((await stack.api.post('/webhooks/preview').send({ webhook, uuid })).body).toEqual({ errors });
      await stack.api.post('/webhooks/execute').send(webhook).expect(400);
    }
    expect(other.connections).toBe(0);
  });
});

describe('the encryption key', () => {
  const [OLD, NEW, WRONG] = [0, 1, 2].map(() => randomBytes(32).toString('base64'));
  const keys = (...list: unknown[]) => ({ HOOKLANE_ENCRYPTION_KEY: list.join() });
  const stack = useStack({ env: keys(OLD), workers: 0 });

  test('stops start-up if it is wrong, and that fails no delivery', async () => {
    const webhook = await stack.addWebhook({ request: credentials });
    await webhook.publish();
    for (const command of ['api', 'worker', 'keys reencrypt']) {
      const { code, stderr } = await runHooklane(command.split(' '), { ...stack.env, ...keys(WRONG) });
      expect(code).not.toBe(0);
      expect(stderr).toMatch(/^.*that HOOKLANE_ENCRYPTION_KEY does not hold: add that key to the list\n$/);
    }
    expect(await webhook.deliveries()).toMatchObject([{ status: 'not_run', attemptsMade: 0 }]);
    await stack.addWorker();
    expect(await webhook.settled()).toMatchObject([{ status: 'success', attemptsMade: 1 }]);
    await stack.stopWorkers();
  });

  test('is rotated while serving, after which the old one can go', async () => {
    // More attempts than are sealed again in one statement.
    const webhook = await stack.addWebhook({ request: credentials });
    await stack.addWorker();
    await stack.api
      .post('/events/batch')
      .send({ events: Array(520).fill({ name: webhook.event }) })
      .expect(202);
    await webhook.received(520);
    const early = await webhook.settled(520);
    await stack.stopWorkers();

    const connect = async (env: object) =>
      cleanUp.add(await connectClient((await stack.addApi({ ...env })).url), ({ receiver }) =>
        receiver.close(),
      );
    const during = await connect(keys(NEW, OLD));
    await stack.addWorker(keys(NEW, OLD));
    await expect(stack.addApi(keys(NEW))).rejects.toThrow('does not hold');
    let sent = 520;
    let result;
    void runHooklane(['keys', 'reencrypt'], { ...stack.env, ...keys(NEW, OLD) }).then(
      (ended) => (result = ended),
    );
    while (!result) {
      await during.api.post('/events').send({ name: webhook.event }).expect(202);
      await webhook.received(++sent);
    }
    expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining('webhooks 2, attempts 521') });
    await stack.stopWorkers();

    const after = await connect(keys(NEW));
    await stack.addWorker(keys(NEW));
    await expect(stack.addApi(keys(OLD))).rejects.toThrow('does not hold');
    for (const { uuid } of [early[0], early.at(-1)]) {
      expect((await after.delivery(uuid)).attempts).toMatchObject([{ request: { url: webhook.url } }]);
    }
    await after.api.post('/events').send({ name: webhook.event }).expect(202);
    expect((await webhook.received(++sent)).at(-1)!.headers).toMatchObject(SENT);
    await waitFor(async () => (await after.api.get(`${webhook.href}/status`)).body.counts.success === sent);
  });
});
