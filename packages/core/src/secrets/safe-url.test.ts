import fc from 'fast-check';
import { safeTranscript, transcribe } from '../delivery/index.ts';
import { describeRedirect } from '../network/index.ts';
import { build, check, webhook } from '../test/fixtures.ts';
import { safeRequest } from '../webhooks/index.ts';
import { MASK } from './names.ts';
import { safeUrl } from './safe-url.ts';

test.each([
  ['/hooks/qwmzkdhrtplxcvbnasfgjyueio', '/hooks/#'],
  ['/api/run?code=Zk3vQpLm9', '/api/run?code=#'],
  ['/bot1:a/x?sesame&b=', '/#/#?#&#='],
  ['\\sesame', '\\#'],
  ['/${event.payload.id}/${event.target | default: "a/sesame"}', '/${event.payload.id}/#'],
])('of %s, anyone may see %s', (rest, shown) => {
  expect(safeUrl(`https://example.org${rest}`)).toBe(`https://example.org${shown.replaceAll('#', MASK)}`);
});

test.each([
  ['joe:a "b"@c', 'joe:#'],
  ['sesame', '#'],
  ['sesame:', '#'],
])('of the credentials %s, anyone may see %s', (credentials, shown) => {
  expect(safeUrl(`https://${credentials}@example.org`)).toBe(
    `https://${shown.replace('#', MASK)}@example.org`,
  );
});

test('no token after the host reaches a reader or a log, even when the receiver echoes it', () => {
  // The q and the z keep it from being a common word, or a part of anything else in the request.
  const token = fc
    .tuple(fc.stringMatching(/^([a-z]{2,30}|[\w-]{2,30})$/), fc.stringMatching(/^[\w:;,.+~ é'&=%-]{0,6}$/))
    .map(([core, noise]) => [`qz${core}`, noise]);
  const place = fc.constantFrom(
    '/@',
    '/hooks/@/x',
    '/a.@.json',
    '/?@',
    '/?@=1',
    '/?a=@',
    '/a;b=@?c',
    '/?a=1&b[]=@',
    '/?a=@#@',
  );
  check(
    fc.property(token, place, fc.boolean(), ([core, noise], where, inParams) => {
      const [url, params] = inParams
        ? ['https://example.org', { [core!]: [core! + noise] }]
        : [`https://example.org${where.replaceAll('@', () => `${core}${noise}x`)}`];
      const hook = webhook({
        request: { url, params, oauth2: { tokenUrl: url, clientId: 'a', clientSecret: 'b' } },
      });
      const request = build(hook);
      const path = request.url.pathname + request.url.search;
      const body = `Cannot POST ${path} ${JSON.stringify([...request.url.searchParams])}`;
      const headers = { location: `${request.url.pathname}/${request.url.search}`, 'x-path': path };
      const response = { status: 301, reason: path, httpVersion: '1.1', headers, body };
      const seen = [
        safeRequest(hook.request),
        safeTranscript(transcribe(hook, request, { response })),
        describeRedirect(response, request.url, true),
      ];
      expect(JSON.stringify(seen)).not.toContain(core);
    }),
    500,
  );
});
