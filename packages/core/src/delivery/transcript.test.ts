import { MASK } from '../secrets/names.ts';
import { build, event, URL_TEXT, webhook } from '../test/fixtures.ts';
import { transcribe } from './transcript.ts';

const answer = (body: string, headers = {}) => ({
  response: { status: 400, reason: 'Bad', httpVersion: '1.1', headers, body },
});

test('no planted secret survives, even when the receiver echoes the request and its own key', () => {
  const hook = webhook({
    secret: 'planted-0',
    request: {
      url: `${URL_TEXT}?token=planted-1`,
      params: { api_key: 'planted 2' },
      headers: { 'X-Auth': 'planted-3', 'X-Note': 'Zoë' },
      username: 'joe',
      password: 'planted-4',
    },
  });
  const request = build(
    hook,
    event({ payload: { amount: 5, card: { secret: 'planted-5' }, again: 'planted-5' } }),
  );
  const echo = `${request.url} ${Object.values(request.headers)} ${JSON.stringify(request.text)} planted-0 planted 2 planted-4`;
  const transcript = transcribe(
    hook,
    request,
    answer(echo, { 'set-cookie': 'planted-6', 'x-echo': 'planted-3' }),
  );

  expect(JSON.stringify(transcript)).not.toMatch(new RegExp(`planted|${btoa('joe:planted-4')}`));
  expect(transcript.request).toMatchObject({
    url: `${URL_TEXT}?token=${MASK}&api_key=${MASK}`,
    headers: { 'x-note': 'Zoë', 'webhook-signature': request.headers['webhook-signature'] },
    body: expect.stringContaining('"amount":5'),
  });
});

test('masks a token that the sender added', () => {
  const hook = webhook({ request: { oauth2: { tokenUrl: URL_TEXT, clientId: 'a', clientSecret: 'b' } } });
  const { request, response } = transcribe(hook, build(hook), {
    ...answer('bad planted'),
    credentials: ['planted'],
  });
  expect([request.headers.authorization, response!.body]).toEqual([MASK, `bad ${MASK}`]);
});

test('keeps the start of a long body, and still knows the secrets in the rest', () => {
  const hook = webhook({ request: { body: { a: 'planted-secret', token: 'planted-secret' } } });
  const { request, response } = transcribe(hook, build(hook), answer('planted-secret'), 13);
  expect(request).toMatchObject({
    body: `{"a":"${MASK}`,
    note: "Only the start of the body's 47 bytes is shown",
  });
  expect(response!.body).toBe(MASK);
});
