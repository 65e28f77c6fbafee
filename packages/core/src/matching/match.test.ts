import fc from 'fast-check';
import { check, event, webhook } from '../test/fixtures.ts';
import { eventKeys, explainMatch, matchEvent, subscriptionKeys, triggersOf } from './index.ts';

const subscription = (given: object) => webhook(given).subscription;
const fires = (given: object, sent: object = {}) => matchEvent(subscription(given), event(sent)).fires;
const over = (value: number) => ({ field: 'payload.amount', operator: 'gt', value });
const amount = (value: number) => ({ payload: { amount: value } });

test.each([
  ['invoice.paid', 'invoice.paid', true],
  ['invoice.paid', 'Invoice.Paid', false],
  ['invoice', 'invoice.paid', false],
  ['invoice.*', 'invoice.line.added', true],
  ['invoice.*', 'invoices.paid', false],
  ['*', 'anything', true],
  ['merge-proposal:0.1', 'merge-proposal:0.1::create', true],
  ['merge-proposal:0.1::create', 'merge-proposal:0.1::create', true],
  ['merge-proposal:0.1::create', 'merge-proposal:0.1::edit', false],
  ['merge-proposal:0.1::create', 'merge-proposal:0.1', false],
])('%s names %s: %s', (pattern, name, expected) => {
  expect(fires({ events: [pattern] }, { name })).toBe(expected);
});

test.each([
  [{}, { target: 'acme' }, true],
  [{ target: 'acme' }, { target: 'acme' }, true],
  [{ target: 'acme' }, { target: 'other' }, false],
  [{ target: 'acme' }, {}, false],
  [{ target: 'acme', firehose: true }, { target: 'other' }, false],
  [{ consumer: { name: 'Foo' } }, { consumer: { name: 'Foo' } }, true],
  [{ consumer: { name: 'Foo' } }, { provider: { name: 'Foo' } }, false],
  [{ provider: { label: 'pay' } }, { provider: { name: 'Bar', labels: ['a', 'pay'] } }, true],
  [{ provider: { label: 'pay' } }, { provider: { name: 'pay' } }, false],
])('a webhook for %j gets an event of %j: %s', (given, sent, expected) => {
  expect(fires(given, sent)).toBe(expected);
});

test('needs both an event name and a rule, unless it is a firehose', () => {
  const rules = [{ conditions: [over(100)] }];
  expect(fires({ rules }, amount(101))).toBe(true);
  expect(fires({ rules }, amount(100))).toBe(false);
  expect(fires({ rules }, { name: 'other', ...amount(101) })).toBe(false);
  expect(fires({ rules, events: undefined }, { name: 'other', ...amount(101) })).toBe(true);
  expect(fires({ rules, firehose: true }, { name: 'other' })).toBe(true);
});

test('a rule needs all its conditions, or any if it says so', () => {
  const conditions = [over(1), over(100)];
  expect(fires({ rules: [{ conditions }] }, amount(50))).toBe(false);
  expect(fires({ rules: [{ conditions, match: 'any' }] }, amount(50))).toBe(true);
});

test.each([
  [{ firehose: true }, false],
  [{ events: ['*'] }, false],
  [{ events: undefined, rules: [{ conditions: [{ field: 'name', operator: 'exists' }] }] }, false],
  [{ events: ['hooklane.*'] }, true],
  [{ events: ['hooklane.webhook.paused'], firehose: true }, true],
])("%j gets Hooklane's own events: %s", (given, expected) => {
  expect(matchEvent(subscription(given), { ...event(), name: 'hooklane.webhook.paused' }).fires).toBe(
    expected,
  );
});

describe('gitRefPattern', () => {
  test.each([
    ['main', 'refs/heads/main', false],
    ['refs/heads/*', 'refs/heads/a/b', true],
    ['refs/heads/*', 'refs/tags/v1', false],
    ['*main', 'refs/heads/Main', false],
    ['v?.?', 'v1.😀', true],
    ['v1.0', 'v1x0', false],
    ['v[0-9]', 'v7', true],
    ['v[!0-9]', 'v7', false],
    ['v[^0]', 'v^', true],
    ['[]a]', ']', true],
    ['a[', 'a[', true],
    ['a[!]', 'a[!]', true],
    ['(a+)\\', '(a+)\\', true],
    ['main', 'main\n', false],
    [`${'*a'.repeat(40)}b`, 'a'.repeat(200), false],
  ])('%s matches %j: %s', (gitRefPattern, ref, expected) => {
    expect(fires({ gitRefPattern }, { payload: { ref_changes: { [ref]: {} } } })).toBe(expected);
  });

  test.each([
    [{ ref_changes: { other: {}, main: {} } }, true],
    [{ ref_changes: {} }, false],
    [{ old: { target_git_path: 'main' }, new: { target_git_path: 'other' } }, true],
    [{ new: { target_git_path: 'other' } }, false],
    [{ new: { target_git_path: null } }, true],
    [{ git_refs: ['main'] }, true],
    [{ git_refs: [] }, false],
    [{ snap: 'no refs' }, true],
  ])('lets %j through: %s', (payload, expected) => {
    expect(fires({ gitRefPattern: 'main' }, { payload })).toBe(expected);
  });
});

test('the triggers are the rules that matched, then the webhook itself if it is a firehose', () => {
  const rules = [{ id: 'big', conditions: [over(100)] }, { conditions: [over(1)] }];
  expect(triggersOf(subscription({ rules }), [0, 1])).toEqual(['big', '#2']);
  expect(triggersOf(subscription({ rules, firehose: true }), [1])).toEqual(['#2', '#webhook']);
  expect(triggersOf(subscription({}), [])).toBeUndefined();
});

test.each([
  [{ firehose: true, events: undefined }, 'It fires because it is a firehose.'],
  [
    { events: ['invoice.*'], rules: [{ id: 'big', conditions: [over(1)] }] },
    'It fires because "invoice.*" in its events names the event and rule big matches.',
  ],
  [{ target: 'acme' }, 'It only gets events of the target "acme".'],
  [{ provider: { label: 'pay' } }, 'It only gets events whose provider is labelled "pay".'],
  [{ gitRefPattern: 'main' }, `None of the event's git refs matches "main".`],
  [{ events: ['other'] }, 'None of its events names "invoice.paid".'],
  [
    { rules: [{ conditions: [over(1), over(9)] }] },
    'None of its rules matches: rule 1 fails on payload.amount gt 9.',
  ],
])('explains the verdict on %j', (given, sentence) => {
  const [wanted, sent] = [subscription(given), event({ payload: { amount: 5, git_refs: [] } })];
  expect(explainMatch(wanted, sent, matchEvent(wanted, sent))).toBe(sentence);
});

describe('route keys', () => {
  const shared = (wanted, sent) => subscriptionKeys(wanted).some((key) => eventKeys(sent).includes(key));

  test('never miss a webhook that would fire', () => {
    const maybe = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined, freq: 2 });
    const word = fc.constantFrom('a', '😀'.repeat(255));
    const name = fc.string({ unit: fc.constantFrom('a', 'b', '.', ':', '::', '_', '-', '/'), minLength: 1 });
    const party = fc.record({ name: word, labels: fc.array(word, { maxLength: 2 }) });
    const scope = maybe(fc.oneof(fc.record({ name: word }), fc.record({ label: word })));
    let fired = 0;
    check(
      fc.property(
        fc.record({ name, target: maybe(word), consumer: party, provider: party }),
        fc.record({ target: maybe(word), consumer: scope, provider: scope, firehose: fc.boolean() }),
        fc.nat(12),
        fc.constantFrom('*', ''),
        (given, scopes, length, star) => {
          const sent = { ...event(), ...given };
          const wanted = { ...scopes, events: [given.name.slice(0, length) + star] };
          fired += Number(matchEvent(wanted, sent).fires);
          return !matchEvent(wanted, sent).fires || shared(wanted, sent);
        },
      ),
      3000,
    );
    expect(fired).toBeGreaterThan(500);
  });

  test.each([
    { target: 'other' },
    { events: ['order.*'] },
    { events: ['invoice.sent'] },
    { consumer: { name: 'Foo' } },
  ])('pass over a webhook for %j', (given) =>
    expect(shared(subscription(given), event({ target: 'acme' }))).toBe(false),
  );
});
