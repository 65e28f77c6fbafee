import { Faults } from '../input/index.ts';
import { faultsOf, json } from '../test/fixtures.ts';
import { BUILT_IN_EVENT_TYPES, compilePayloadCheck, parseEventType } from './index.ts';

function payloadFaults(schema: unknown, payload: unknown) {
  const faults = new Faults();
  compilePayloadCheck(json(schema))(json(payload), faults, 'payload');
  return faults.errors;
}

const builtIn = (name: string) => BUILT_IN_EVENT_TYPES.find((type) => type.name === name)!;

test('keeps the example as written, and takes back what a GET adds', () => {
  const given =
    '{"name":"a","builtIn":false,"_links":{},"description":"Paid","example":{"n":1.50},"schema":null}';
  expect(parseEventType('a', json(given))).toEqual({ name: 'a', description: 'Paid', example: '{"n":1.50}' });
});

test.each([
  ['a*', {}, 'name', 'cannot contain *'],
  ['a', [], 'body', 'must be an object'],
  ['a', { shema: {} }, 'shema', 'is not a known member'],
  ['a', { schema: '{}' }, 'schema', 'must be an object or boolean'],
  ['a', { schema: { type: 'text' } }, 'schema', 'is not a usable JSON Schema'],
  ['a', { schema: { $ref: 'other.json' } }, 'schema', "can't resolve reference other.json"],
  ['a', { schema: { $async: true } }, 'schema', '$async is not supported'],
  ['a', { schema: { pattern: '(a)\\1' } }, 'schema', 'is not a usable JSON Schema'],
  ['a', { schema: { $schema: 'http://json-schema.org/draft-04/schema#' } }, 'schema', 'must name draft-06'],
  ['a', { schema: { required: ['n'] }, example: {} }, 'example.n', 'is missing'],
  ['a', { schema: { $ref: '#' }, example: 1 }, 'example', 'cannot be checked against its schema'],
])('refuses the type %s as %j', (name, given, field, message) => {
  expect(faultsOf(() => parseEventType(name, json(given)))).toEqual({
    [field]: [expect.stringContaining(message)],
  });
});

test('names every field of a payload that breaks its schema', () => {
  const schema = {
    required: ['id'],
    properties: {
      lines: { items: { properties: { amount: { type: 'integer' } } } },
      mail: { format: 'email' },
      kind: { const: 'sale' },
      state: { enum: ['open', null] },
    },
  };
  expect(payloadFaults(schema, { lines: [{ amount: 1.5 }], mail: 'x', kind: 1, state: 1 })).toEqual({
    'payload.id': ['is missing'],
    'payload.lines.0.amount': ['must be an integer'],
    'payload.mail': ['must be a valid email'],
    'payload.kind': ['must be sale'],
    'payload.state': ['must be one of: open, null'],
  });
});

test.each([
  ['http://json-schema.org/draft-06/schema#', 'items'],
  ['https://json-schema.org/draft-07/schema', 'items'],
  ['https://json-schema.org/draft/2019-09/schema', 'items'],
  ['https://json-schema.org/draft/2020-12/schema', 'prefixItems'],
  [undefined, 'prefixItems'],
])('follows the draft %s', ($schema, keyword) => {
  expect(payloadFaults({ $schema, [keyword]: [{ type: 'string' }] }, [1])).toEqual({
    'payload.0': ['must be a string'],
  });
});

test("runs each of a schema's patterns, written in JavaScript's syntax, without backtracking", () => {
  const schema = { properties: { a: { pattern: '^(a+)+$' }, b: { pattern: '^\\u00e9$' } } };
  expect(payloadFaults(schema, { a: 'aa', b: 'é' })).toEqual({});
  expect(Object.keys(payloadFaults(schema, { a: `${'a'.repeat(5000)}!`, b: 'e' }))).toEqual([
    'payload.a',
    'payload.b',
  ]);
});

test.each(['bzr:push:0.1', 'git:push:0.1', 'merge-proposal:0.1', 'ping', 'snap:build:0.1'])(
  'ships %s with a schema that takes its example and an added key',
  (name) => {
    const { schema, example } = builtIn(name);
    expect(payloadFaults(schema, { ...JSON.parse(example!), added: 1 })).toEqual({});
    expect(payloadFaults(schema, [])).toEqual({ payload: ['must be an object'] });
  },
);

test("the shipped schemas hold a payload to Launchpad's keys and values", () => {
  const changed = (name: string, change: object) =>
    Object.keys(payloadFaults(builtIn(name).schema, { ...JSON.parse(builtIn(name).example!), ...change }));
  expect(changed('git:push:0.1', { ref_changes: { main: { old: null, new: {} } } })).toEqual([
    'payload.ref_changes.main.new.commit_sha1',
  ]);
  expect(changed('snap:build:0.1', { status: 'Done' })).toEqual(['payload.status']);
  expect(changed('bzr:push:0.1', { old: undefined })).toEqual(['payload.old']);
  expect(changed('merge-proposal:0.1', { new: { queue_status: 'Open' } })).toEqual([
    'payload.new.queue_status',
  ]);
});
