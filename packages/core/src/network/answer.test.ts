import { MASK } from '../secrets/names.ts';
import { webhook } from '../test/fixtures.ts';
import { describeRedirect, faultOfAnswer } from './index.ts';

const response = (status: number, body = '', headers = {}) => ({
  status,
  reason: '',
  httpVersion: '1.1',
  headers,
  body,
});

test.each([
  ['body.ok', 'is', true, '{ "ok": true }', '{"ok":false,"error":"planted"}'],
  ['body.errcode', 'is', 0, '{"errcode":0}', '{"errcode":93000}'],
  ['body.ok', 'is', true, '\uFEFF{"ok":true}', '<html>planted'],
  ['body.results.*.error', '!exists', undefined, '{"results":[{}]}', '{"results":[{},{"error":1}]}'],
  ['body', 'is', 'ok', 'ok\n', 'not ok'],
  ['body', '!contains', 'error', '{"a":1}', '{"error":1}'],
  ['body[0]["a.b"]', 'gt', 0, '[{"a.b":1}]', '['.repeat(1000)],
])('the condition %s %s %j takes %j and not %j', (field, operator, value, good, bad) => {
  const { delivery } = webhook({ delivery: { successWhen: [{ field, operator, value }] } });
  const faultOf = (status, body) => faultOfAnswer(delivery, [200], { response: response(status, body) });
  expect(faultOf(200, good)).toBeUndefined();
  expect(faultOf(500, good)).toBe('The receiver answered with status 500');
  expect(faultOf(200, bad)).toContain(`status 200, but the condition on ${field} in delivery.successWhen`);
  expect(faultOf(200, bad)).not.toContain('planted');
});

test('conditions see the status and the headers, in any letter case, and all must hold', () => {
  const successWhen = [
    { field: 'status', operator: '!is', value: 202 },
    { field: 'headers.X-Result', operator: 'is', value: 'ok' },
  ];
  const { delivery } = webhook({ delivery: { successWhen } });
  const faultOf = (status, result) =>
    faultOfAnswer(delivery, [200, 202], { response: response(status, '', { 'x-result': result }) });
  expect([faultOf(200, 'ok'), faultOf(202, 'ok'), faultOf(200, 'no')]).toEqual([
    undefined,
    expect.stringContaining('on status'),
    expect.stringContaining('on headers.X-Result'),
  ]);
});

const HIDDEN = 'which HOOKLANE_SHOW_RESPONSES hides';

test.each([
  ['/moved/', '/moved/', `another path, ${HIDDEN}`],
  ['https://b.example/new-home/v2?sid=abc', 'https://b.example/new-home/v2?#=#', `another host, ${HIDDEN}`],
  [
    'https://a.example/hooks/sesame',
    'https://a.example/hooks/# (the same URL with https)',
    'the same URL with https',
  ],
  ['sesame/', '/hooks/#/ (the same URL with a final slash)', 'the same URL with a final slash'],
  ['/login?next=%2Fhooks%2Fsesame', '/login?#=#', `another path, ${HIDDEN}`],
  ['//u:p@a.example/hooks/qwmzkdhrtplxcvbnasfgjyueio', '/hooks/#', `another path, ${HIDDEN}`],
  [undefined, 'a place that it does not name', 'a place that it does not name'],
])('a redirect to %s leads to %s', (location, shown, hidden) => {
  const described = [true, false].map((shows) =>
    describeRedirect(response(308, '', { location }), new URL('http://a.example/hooks/sesame'), shows),
  );
  expect(described).toEqual([shown.replaceAll('#', MASK), hidden]);
});
