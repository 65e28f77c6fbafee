import { build, definition, json, parse, URL_TEXT, webhook } from '../../test/fixtures.ts';
import { newPrivateKey } from '../../signing/index.ts';
import { FORM_TYPE } from '../../templates/index.ts';
import { warningsOf } from './index.ts';

const KEY = 'MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw';
const url = (rest: string) => ({ request: { url: URL_TEXT + rest } });
const typed = (type: string, body?: unknown) => ({ request: { headers: { 'Content-Type': type }, body } });
const rule = (...conditions: [string, string, unknown][]) => ({
  rules: [{ conditions: conditions.map(([field, operator, value]) => ({ field, operator, value })) }],
});
const warned = (given: object) => warningsOf(webhook(given), json(definition(given)));
const [TYPE, FIRST] = ['request.headers.Content-Type', 'rules.0.conditions.0'];

test.each([
  [{ secret: `v1,whsec_${KEY}` }, 'secret', 'starts with v1,'],
  [{ secret: `v1,${KEY}` }, 'secret', 'starts with v1,'],
  [{ secret: `WHSEC_${KEY}` }, 'secret', 'lower case'],
  [{ secret: `${KEY}\n` }, 'secret', 'newline'],
  [{ secret: `${KEY}\r\n`, dialect: 'launchpad' }, 'secret', 'newline'],
  [{ secret: `"${KEY}"` }, 'secret', 'in quotes'],
  [{ secret: '${SIGNING_KEY}' }, 'secret', 'a variable'],
  [{ secret: newPrivateKey() }, 'secret', 'set signature.algorithm to ed25519'],
  [{ request: { username: 'ci', password: `${KEY}\n` } }, 'request.password', 'newline'],
  [{ request: { url: 'https://ci:50%off%41@example.org/' } }, 'request.url', 'read as an escape'],
  [{ request: { url: 'https://ci:12/34@example.org/' } }, 'request.url', 'an @ after its host'],
  [url('?token=ab#cd&job=7'), 'request.url', '%23'],
  [url('/channel/#builds'), 'request.url', '%23'],
  [url('?colour=#f00'), 'request.url', '%23'],
  [url('?a=1&amp;b=2'), 'request.url', '&amp;'],
  [url('?a=1?b=2'), 'request.url', 'second ?'],
  [url('&a=1'), 'request.url', 'no ?'],
  [url('/${revision}/status'), 'request.url', '${revision}'],
  [url('/{sha}'), 'request.url', 'as it stands'],
  [{ request: { body: { a: 'Hi {{ user.name }}' } } }, 'request.body', '{{ user.name }}'],
  [{ request: { params: { a: '${payload.id}' } } }, 'request.params.a', '${payload.id}'],
  [{ request: { body: 'Hi ${event.name' } }, 'request.body', '${event.name'],
  [
    { request: { headers: { Authorization: `Bearer \${${KEY}}` } } },
    'request.headers.Authorization',
    'a variable',
  ],
  [{ request: { body: '${event.payload.a|upper}' } }, 'request.body', 'unknown filter'],
  [{ request: { body: '${event.payload.a }' } }, 'request.body', 'with a space'],
  [typed(FORM_TYPE), TYPE, 'the body is JSON'],
  [typed('text/xml'), TYPE, 'the body is JSON'],
  [typed('application/json; charset=latin1'), TYPE, 'UTF-8'],
  [typed('text/xml', { a: 1 }), 'request.body', 'is sent as JSON'],
  [typed(FORM_TYPE, '${event.payload}'), 'request.body', 'the filter raw'],
  [typed(FORM_TYPE, '{"a":1}'), 'request.body', 'no name=value'],
  [typed('application/json', "{'a':1}"), 'request.body', 'not valid JSON'],
  [typed('multipart/form-data', 'a=1'), 'request.body', 'boundary'],
  [{ request: { body: '{"a":1,}' } }, 'request.body', 'looks like JSON'],
  [{ request: { method: 'GET', body: { a: 1 } } }, 'request.body', 'GET'],
  [
    { request: { username: 'a', headers: { Authorization: 'Bearer b' } } },
    'request.headers.Authorization',
    'not sent',
  ],
  [{ request: { headers: { 'Webhook-Id': '1' } } }, 'request.headers.Webhook-Id', 'not sent'],
  [{ target: ' acme ' }, 'target', 'a space'],
  [{ target: 'acme\u200B' }, 'target', 'invisible'],
  [{ target: '*' }, 'target', 'no wildcards'],
  [{ consumer: { name: 'Foo ' } }, 'consumer.name', 'a space'],
  [{ events: ['a.paid, a.sent'] }, 'events', 'one name'],
  [{ events: ['^invoice\\.'] }, 'events', 'only * is a wildcard'],
  [{ firehose: true }, 'firehose', 'hold nothing back'],
  [{ gitRefPattern: 'main' }, 'gitRefPattern', 'refs/heads/main'],
  [{ gitRefPattern: 'refs/heads/(a|b)' }, 'gitRefPattern', 'not a regular expression'],
  [rule(['payload.n', 'gt', '100']), `${FIRST}.value`, 'is a string'],
  [rule(['payload.n', 'lt', '1,200.50']), `${FIRST}.value`, 'is a string'],
  [rule(['payload.a[?x]', 'is', 1]), `${FIRST}.field`, 'plain keys'],
  [rule(['payload.a', 'regexp', '/a/g']), `${FIRST}.value`, 'the flag g'],
  [rule(['name', 'is', 'order.paid']), `${FIRST}.value`, 'never holds'],
  [rule(['payload.a', 'is', 1], ['payload.a', 'is', 2]), 'rules.0.conditions.1', 'never hold together'],
  [rule(['payload.a', 'gt', 5], ['payload.a', 'lte', 5]), 'rules.0.conditions.1', 'never hold together'],
  [{ signature: { content: '{timestamp}.{body}' } }, 'signature.content', 'not told'],
  [{ signature: { prefix: 't={timestamp},' } }, 'signature.prefix', 'signature.format'],
  [{ dialect: 'pact', evnets: [] }, 'evnets', 'ignored'],
])('accepts %j with a warning', (given, field, cause) => {
  const warnings = warned(given);
  expect(warnings).toEqual({ [field]: [expect.stringContaining(cause)] });
  expect(JSON.stringify(warnings)).not.toContain(KEY);
});

test('warns of a member that is given twice', () => {
  const text = json(`{"events":["a"],"events":["b"],"request":{"url":"${URL_TEXT}"}}`);
  expect(warningsOf(parse(text), text)).toEqual({ events: [expect.stringContaining('twice')] });
});

test.each([
  {},
  {
    secret: `whsec_${KEY}`,
    events: ['*.created', 'git:push:0.1', 'Order Placed'],
    gitRefPattern: 'refs/heads/{a,b}',
  },
  url('/${event.payload["#"]}?to=a@b.c&next=https://example.org/?a=1'),
  { request: { body: { a: { b: { c: '${event.payload.a.*.b | join: ", "}' } }, price: '$5 or 10%' } } },
  { request: { body: '{"a":{"b":${event.payload}}}' } },
  typed(FORM_TYPE, 'payload={"text":"${event.name}"}'),
  typed(FORM_TYPE, '${event.payload | raw}'),
  typed('application/json; charset="UTF-8"'),
  rule(['payload.a.*', 'is', 1], ['payload.a.*', 'is', 2], ['payload.n', 'gte', 5], ['payload.n', 'lte', 5]),
  { firehose: true, events: ['hooklane.*'] },
  { signature: { algorithm: 'ed25519' }, warnings: { target: ['sent back'] } },
])('has nothing to say of %j', (given) => expect(warned(given)).toBeUndefined());

test.each(['50%off=yes', '100%', 'a%zz;é', '%ff^'])(
  'the password %s in a URL is sent as it was typed',
  (password) => {
    const { headers } = build(webhook({ request: { url: `https://ci:${password}@example.org/` } }));
    expect(headers.authorization).toBe(`Basic ${Buffer.from(`ci:${password}`).toString('base64')}`);
  },
);
