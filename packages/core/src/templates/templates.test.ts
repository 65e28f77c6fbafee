import { validateHeaderValue } from 'node:http';
import fc from 'fast-check';
import { anyJson, awkwardText, build, check, event, URL_TEXT, webhook } from '../test/fixtures.ts';
import { FORM_TYPE, TemplateError } from './index.ts';

const V = '${event.payload.v}';
const typed = (type: string, body: unknown) => ({ headers: { 'Content-Type': type }, body });
const sender = (request: object) => {
  const hook = webhook({ request });
  return (v: unknown) => build(hook, event({ payload: { v } }));
};
const bodyOf = (body: unknown, sent?: object) => build(webhook({ request: { body } }), event(sent)).text;

test("fills in the event's own fields and Pact's variables", () => {
  const sent = { target: 'acme', consumer: { name: 'Foo', tags: ['a', 'b'] }, variables: { pactUrl: 'u' } };
  expect(bodyOf('${event.id}|${event.name}|${event.target}|${event.timestamp}', sent)).toBe(
    'order-42|invoice.paid|acme|2026-01-31T09:00:00.000Z',
  );
  expect(
    bodyOf(
      '${pactbroker.consumerName}|${pactbroker.consumerVersionTags}|${pactbroker.pactUrl}|${pactbroker.providerName}|${pactbroker.githubVerificationStatus}',
      sent,
    ),
  ).toBe('Foo|a, b|u||pending');
});

test('a JSON string that is exactly one payload variable becomes that value', () => {
  const body = {
    a: V,
    b: `=${V}`,
    [V]: '${event.payload.no}',
    c: '=${event.payload.no}',
    d: '${event.payload}',
  };
  expect(bodyOf(body, { payload: '{"v":[1.50]}' })).toBe(
    '{"a":[1.50],"b":"=[1.50]","[1.50]":null,"c":"=","d":{"v":[1.50]}}',
  );
});

test('leaves other ${...} alone, and never expands a value again', () => {
  expect(bodyOf(`\${HOME} \${event} ${V}`, { payload: { v: '${event.id} $&' } })).toBe(
    '${HOME} ${event} ${event.id} $&',
  );
});

test.each([
  [{ a: 1 }, 'standard', 'application/json'],
  [`{"a": ${V}}`, 'standard', 'application/json'],
  ['${event.payload}', 'standard', 'application/json'],
  ['<a/>', 'standard', 'application/xml'],
  [`[build] ${V}`, 'standard', 'text/plain; charset=utf-8'],
  ['a=1', 'pact', FORM_TYPE],
])('the body %j of a %s webhook is sent as %s', (body, dialect, type) => {
  expect(build(webhook({ dialect, request: { body } })).headers['content-type']).toBe(type);
});

test("adds params to the URL's own query, and drops its fragment", () => {
  const request = { url: `${URL_TEXT}?a=%7E#part`, params: { 'b c': ['1', V] } };
  expect(sender(request)('x y').url.href).toBe(`${URL_TEXT}?a=%7E&b%20c=1&b%20c=x%20y`);
});

test('credentials in a URL become Basic authentication, unless the webhook has its own', () => {
  const url = 'https://joe:p%40ss@example.org/hook';
  const fromUrl = sender({ url })('');
  expect([fromUrl.url.href, fromUrl.headers.authorization]).toEqual([URL_TEXT, `Basic ${btoa('joe:p@ss')}`]);
  expect(sender({ url, username: 'ann', password: V })('a:b').headers.authorization).toBe(
    `Basic ${btoa('ann:a:b')}`,
  );
});

test.each([
  [{ url: `${URL_TEXT}/${V}/x` }, '..', 'a segment of the URL'],
  [{ url: `${URL_TEXT}/.${V}` }, '', 'a segment of the URL'],
  [{ url: `${URL_TEXT}/${V}` }, 'é'.repeat(2000), 'URL is longer than the limit of 8 KiB'],
  [{ username: V }, 'a:b', 'username contains a colon'],
  [{ headers: { a: V } }, 'a'.repeat(70_000), 'headers are larger than the limit of 64 KiB'],
  [{ body: V.repeat(10_000) }, 'a'.repeat(1_000_000), 'body is larger than the limit of 4 MiB'],
  [{ body: V.repeat(3) }, '€'.repeat(500_000), 'body is larger than the limit of 4 MiB'],
])('case %#: a value that cannot be sent is a template error', (request, value, message) => {
  expect(() => sender(request)(value)).toThrow(TemplateError);
  expect(() => sender(request)(value)).toThrow(message);
});

describe('no value escapes its place', () => {
  test('in a URL', () => {
    const send = sender({ url: `https://u:${V}@example.org/a/${V}/b?q=${V}&z=1`, params: { p: V } });
    check(
      fc.property(awkwardText, (value) => {
        fc.pre(value !== '.' && value !== '..');
        const { url, password } = send(value);
        // Without a password, the name is the credential.
        expect([url.origin, url.hash, password]).toEqual(['https://example.org', '', value || 'u']);
        expect(url.pathname.split('/').map(decodeURIComponent)).toEqual(['', 'a', value, 'b']);
        expect([...url.searchParams].flat()).toEqual(['q', value, 'z', '1', 'p', value]);
      }),
    );
  });

  test('in a header', () => {
    const send = sender({ headers: { 'X-V': `<${V}>` } });
    check(
      fc.property(awkwardText, (value) => {
        const sent = send(value).headers['x-v']!;
        validateHeaderValue('x-v', sent);
        expect(Buffer.from(sent, 'latin1').toString()).toBe(
          `<${value.replace(/\p{Cc}/gu, encodeURIComponent)}>`,
        );
      }),
    );
  });

  test.each([
    ['an object', { body: { [`k${V}`]: `<${V}>`, whole: V } }],
    ['text', typed('application/vnd.api+json', `{ "k${V}" : "<${V}>", "whole": ${V} }`)],
  ])('in a JSON body written as %s', (_, request) => {
    const send = sender(request);
    check(
      fc.property(awkwardText, (value) => {
        expect(JSON.parse(`${send(value).body}`)).toEqual({ [`k${value}`]: `<${value}>`, whole: value });
      }),
    );
  });

  test('as a whole JSON value, which keeps its text', () => {
    const hook = webhook({ request: { body: { whole: V } } });
    check(
      fc.property(anyJson, (value) => {
        expect(`${build(hook, event({ payload: `{"v":${value}}` })).body}`).toBe(`{"whole":${value}}`);
      }),
    );
  });

  test('in an XML body', () => {
    const send = sender(
      typed('text/xml; charset=utf-8', `<a b="${V}" c='${V}'>${V}<d/><![CDATA[${V}]]></a>`),
    );
    const shape =
      /^<a b="([^"<\t\r\n]*)" c='([^'<\t\r\n]*)'>([^<>]*)<d\/><!\[CDATA\[\]\]>([^<>]*)<!\[CDATA\[\]\]><\/a>$/;
    const named = { amp: '&', lt: '<', gt: '>', quot: '"' };
    const unescape = (text: string) =>
      text.replace(/&(?:#(\d+);|(\w+);)?/g, (_, code, name) =>
        code ? String.fromCharCode(code) : named[name],
      );
    check(
      fc.property(awkwardText, (value) => {
        const writable = value.replace(/[^\t\n\r -\uFFFD]/g, '\uFFFD');
        expect(
          shape
            .exec(`${send(value).body}`)!
            .slice(1)
            .map(unescape),
        ).toEqual(Array(4).fill(writable));
      }),
    );
  });

  test.each([
    ['an object', { a: V, z: [1, 2] }],
    ['text', `a=${V}&z=1&z=2`],
  ])('in a form written as %s', (_, body) => {
    const send = sender(typed(FORM_TYPE, body));
    check(
      fc.property(awkwardText, (value) => {
        expect([...new URLSearchParams(`${send(value).body}`)].flat()).toEqual([
          'a',
          value,
          'z',
          '1',
          'z',
          '2',
        ]);
      }),
    );
  });
});
