import fc from 'fast-check';
import {
  buildRequest,
  type BuiltRequest,
  type Delivery,
  Faults,
  type FieldErrors,
  type JsonText,
  parseEvent,
  parseHostWhitelist,
  parseWebhook,
  readJson,
  type StoredEvent,
  type Webhook,
  type WebhookDefinition,
  type Whitelists,
} from '../index.ts';

export const NOW = Date.UTC(2026, 0, 31, 9);
export const URL_TEXT = 'https://example.org/hook';
export const DELIVERY_UUID = '019c1340-5e00-7c1d-9b52-6f0a8e3d41c7';

export const WHITELISTS: Whitelists = {
  schemes: ['https'],
  methods: ['POST', 'PUT', 'GET', 'DELETE'],
  hosts: parseHostWhitelist([]),
};

/** A string is taken as JSON text, so that a test can write what `JSON.stringify` cannot. */
export const json = (value: unknown): JsonText =>
  readJson(typeof value === 'string' ? value : JSON.stringify(value));

/** A sound definition with `given` laid over it. */
export const definition = ({ request, ...given }: any = {}): object => ({
  events: ['invoice.paid'],
  ...given,
  request: { url: URL_TEXT, ...request },
});

export function parse(given: unknown, stored?: WebhookDefinition, whitelists = WHITELISTS): Webhook {
  const faults = new Faults();
  const parsed = parseWebhook(json(given), { whitelists, stored }, faults);
  faults.throwIfAny();
  return { ...parsed, uuid: 'Jx1Qv0mZ8pK3rT5wYb7nDg' };
}

export const webhook = (given?: object, stored?: WebhookDefinition): Webhook =>
  parse(definition(given), stored);

/** The faults that `read` throws, and none if it returns. */
export function faultsOf(read: () => unknown): FieldErrors {
  try {
    read();
    return {};
  } catch (error: any) {
    if (!error.errors) throw error;
    return error.errors;
  }
}

export function event({ payload = {}, ...given }: any = {}): StoredEvent {
  const parsed = parseEvent(json({ name: 'invoice.paid', ...given }));
  return { id: 'order-42', ...parsed, payload: json(payload), createdAt: new Date(NOW) };
}

export function build(
  hook: Webhook,
  sent = event(),
  delivery: Partial<Delivery> = {},
  now = NOW,
): BuiltRequest {
  return buildRequest(
    hook,
    { uuid: DELIVERY_UUID, id: '7', event: sent, test: false, ...delivery },
    now,
    '1.2.3',
  );
}

export function check(property: fc.IProperty<any>, numRuns = 200): void {
  fc.assert(property, { seed: 4, numRuns });
}

const SYNTAX = [
  ...'"\'\\/<>&=?#%+;:,.@{}[] \t\r\n\0\x7f\u2028é😀',
  ']]>',
  '<!--',
  '%2e',
  '$&',
  '${event.id}',
];

/** Text that is dense in whatever means something in a URL, a header, JSON, XML or a form. */
export const awkwardText = fc.string({
  unit: fc.oneof(fc.constantFrom(...SYNTAX), fc.string({ unit: 'binary', minLength: 1, maxLength: 1 })),
});

/** Compact JSON with integer-like and repeated keys, numbers that no double holds, and every escape. */
export const anyJson = fc.letrec<{ value: string; object: string; array: string }>((tie) => {
  const text = fc.oneof(
    awkwardText.map((value) => JSON.stringify(value)),
    fc.constantFrom('"\\ud800"', '"\\u00E9\\/"', '"1"', '"0"', '"__proto__"'),
  );
  const number = fc.oneof(
    fc.bigInt().map(String),
    fc.constantFrom('1.0', '-0', '1E+400', '0.1000000000000000055511'),
  );
  return {
    value: fc.oneof(
      { maxDepth: 4 },
      text,
      number,
      fc.constantFrom('true', 'false', 'null'),
      tie('object'),
      tie('array'),
    ),
    array: fc.array(tie('value'), { maxLength: 4 }).map((items) => `[${items.join()}]`),
    object: fc
      .array(fc.tuple(text, tie('value')), { maxLength: 4 })
      .map((pairs) => `{${pairs.map((pair) => pair.join(':')).join()}}`),
  };
}).value as fc.Arbitrary<JsonText>;
