import { createHmac } from 'node:crypto';
import { useStack } from '../test/stack.ts';
import { addHook } from './test/hooks.ts';

const stack = useStack({ env: { HOOKLANE_METHOD_WHITELIST: 'POST PUT GET DELETE' } });

/** Replaces a webhook with Cloud CMS's flat configuration. */
async function configured(configuration: object) {
  const hook = await addHook(stack, { dialect: 'cloudcms' });
  const flat = { url: hook.url, target: hook.target, ...configuration };
  await stack.api.put(hook.href).send(flat).expect(200);
  return hook;
}

const payload = {
  platformId: 'p1',
  node: { id: 'n1', changesetId: '7:abc', object: { title: 'Zoë' }, paths: { root: '/news/zoe' } },
  projects: [{ id: 'pr1', title: 'Shop', type: 'web' }],
  user: { id: 'u1', name: 'ann' },
  policy: { qname: 'p:afterUpdateNode' },
};
const update = { name: 'node.updated', payload };
const md5 = (key: string, body: Buffer) => createHmac('md5', key).update(body);

test('a bare URL gets every event as a POST of the envelope, with a request id that survives a retry', async () => {
  const hook = await configured({ delivery: { retrySchedule: [0] } });
  hook.answers.push(503);
  await hook.send(update);
  const [{ uuid }] = await hook.settled(1);

  expect(hook.requests().map(({ method, text }) => [method, JSON.parse(text)])).toEqual(
    Array(2).fill(['POST', { _cloudcms: { requestId: uuid, ...payload } }]),
  );
  expect(hook.requests()[0].headers['content-type']).toBe('application/json');
  expect(hook.requests()[0].headers).not.toHaveProperty('x-cloudcms-signature');
});

test('POST /webhooks takes the flat configuration, and answers in the nested form', async () => {
  const { url } = stack.receiver;
  const { body } = await stack.api
    .post('/webhooks')
    .send({ url, target: 'unused', signatureKey: 'k' })
    .expect(201);
  expect(body).toMatchObject({ dialect: 'cloudcms', request: { method: 'POST', url }, secret: '**********' });
});

test('a username and password become Basic authentication', async () => {
  const hook = await configured({ method: 'POST', username: 'ann', password: 'open sesame' });
  expect((await hook.deliver(update)).headers.authorization).toBe(`Basic ${btoa('ann:open sesame')}`);
});

test('a PUT carries its headers, params and payload values, also after it is read and saved again', async () => {
  const hook = await configured({
    method: 'PUT',
    headers: { token: 'planted' },
    params: { action: 'purge all' },
    payload: { site: 'shop' },
  });
  expect(JSON.stringify(await hook.edit({}))).not.toContain('planted');
  const { method, url, path, headers, text } = await hook.deliver(update);
  expect([method, url, headers.token]).toEqual(['PUT', `${path}?action=purge%20all`, 'planted']);
  expect(JSON.parse(text)).toEqual({
    _cloudcms: { requestId: expect.any(String), ...payload },
    site: 'shop',
  });
});

test.each([
  [{}, 'x-cloudcms-signature', 'hex'],
  [{ signatureType: 'HMAC_MD5', signatureHeader: 'OUR_DIGEST' }, 'our_digest', 'hex'],
  [{ signature: { encoding: 'base64' } }, 'x-cloudcms-signature', 'base64'],
] as const)('a key with %j gives an HMAC-MD5 in %s, as %s', async (given, header, encoding) => {
  const hook = await configured({ signatureKey: 'sekrit', ...given });
  const { headers, body } = await hook.deliver(update);
  expect(headers[header]).toBe(md5('sekrit', body).digest(encoding));
});

test.each(['GET', 'DELETE'])(
  '%s has the request id and any policy as parameters, and no body',
  async (method) => {
    const hook = await configured({ method, params: { a: 1 } });
    await hook.deliver(update);
    await hook.deliver({ name: 'ad.hoc' });
    const [ruled, adHoc] = await hook.deliveries();
    expect(
      hook.requests().map((request) => [request.method, request.url.split('?')[1], request.text]),
    ).toEqual([
      [method, `a=1&_requestId=${ruled.uuid}&_policyQName=p%3AafterUpdateNode`, ''],
      [method, `a=1&_requestId=${adHoc.uuid}`, ''],
    ]);
  },
);

test('with events it is no firehose', async () => {
  const hook = await configured({ events: ['node.*'] });
  expect([await hook.fires(update), await hook.fires({ name: 'user.added' })]).toEqual([true, false]);
});

test('a method that the whitelist refuses gets a message that names the setting', async () => {
  const { status, body } = await stack.api
    .post('/webhooks')
    .send({ url: stack.receiver.url, method: 'PATCH' });
  expect([status, body]).toEqual([
    400,
    { errors: { method: [expect.stringContaining('HOOKLANE_METHOD_WHITELIST')] } },
  ]);
});
