import { event, webhook } from '../test/fixtures.ts';
import { eventKeys, matchEvent, subscriptionKeys } from './index.ts';

const fires = (given: object, sent: object) => matchEvent(webhook(given).subscription, event(sent)).fires;

const payload = {
  commits: [
    { modified: ['a.js'], size: 1, by: null },
    { modified: ['docs/a.md'], size: 9, 'a.b': true },
  ],
};

test.each([
  ['payload.commits.*.modified', 'regexp', '^docs/', true],
  ['payload.commits[1].modified', 'regexp', '^docs/', true],
  ['payload.commits[0].modified', 'regexp', '^docs/', false],
  ['payload.commits[*].modified[*]', 'is', 'a.js', true],
  ['payload.commits.*.modified', '!contains', 'docs', false],
  ['payload.commits.*.modified', 'all', ['a.js', 'docs/a.md'], true],
  ['payload.commits.*.modified', 'none', ['b.js'], true],
  ['payload.commits.*.size', 'gt', 5, true],
  ['payload.commits.*.size', 'gt', 9, false],
  ['payload.commits.*.size', 'isany', [9, 10], true],
  ['payload.commits.*.by', 'exists', undefined, false],
  ['payload["commits"].*["a.b"]', 'is', true, true],
])('%s %s %j is %s', (field, operator, value, expected) => {
  expect(fires({ rules: [{ conditions: [{ field, operator, value }] }] }, { payload })).toBe(expected);
});

test.each([
  ['*.created', 'user.created', true],
  ['*.created', 'user.created.late', false],
  ['order.*.failed', 'order.eu.payment.failed', true],
  ['order.*.failed', 'order.failed', false],
  ['*pay*', 'order.payment.failed', true],
  ['*:0.1', 'merge-proposal:0.1::create', true],
  ['inv*.paid', 'invoice.paid', true],
])('%s names %s: %s', (pattern, name, expected) => {
  expect(fires({ events: [pattern] }, { name })).toBe(expected);
  const keys = subscriptionKeys({ events: [pattern] });
  if (expected) expect(eventKeys(event({ name }))).toEqual(expect.arrayContaining(keys));
});

test("a wildcard at the start does not name Hooklane's own events", () => {
  const own = { ...event(), name: 'hooklane.delivery.failed' };
  expect(matchEvent({ events: ['*.failed'] }, own).fires).toBe(false);
});

test.each([
  ['refs/heads/main', { ref: 'refs/tags/v1' }, false],
  ['refs/heads/main', { ref: 'refs/heads/main' }, true],
  ['refs/heads/*', { ref: 'v1', ref_type: 'tag' }, false],
  ['refs/heads/main', { changes: [{ ref: { id: 'refs/heads/dev' } }] }, false],
  ['refs/heads/main', { ref: 'INV-42' }, true],
  ['refs/heads/{main,dev}', { ref: 'refs/heads/main' }, true],
  ['refs/heads/{main,dev}', { ref: 'refs/heads/dev' }, true],
  ['refs/heads/{main,dev}', { ref: 'refs/heads/devel' }, false],
  ['refs/{heads/release-*,tags/v[0-9]*}', { ref: 'refs/tags/v2.0' }, true],
  ['refs/heads/{a,b}', { ref: 'refs/heads/{a,b}' }, true],
])('the pattern %s fits %j: %s', (gitRefPattern, sent, expected) => {
  expect(fires({ gitRefPattern }, { payload: sent })).toBe(expected);
});
