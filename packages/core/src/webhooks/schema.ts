import { type Static, type TUnsafe, Type } from '@sinclair/typebox';
import { DIALECT_NAMES } from '../dialects/registry.ts';
import { Name, OneOf, Strict } from '../input/index.ts';
import { LIMITS } from '../limits.ts';
import { OPERATOR_NAMES } from '../matching/operators.ts';
import { HMAC_ALGORITHMS, HMAC_ENCODINGS } from '../signing/hmac.ts';

const { Optional } = Type;

const DAY_SECONDS = 86_400;
const SCALAR = ['string', 'number', 'boolean'];

const Text = Type.String({ maxLength: 8192, format: 'text' });
const Pem = Type.String({ maxLength: 65_536 });

export const SecretSchema = Type.String({ minLength: 1, maxLength: 1024, format: 'text' });

function Dictionary<Value>(value: object): TUnsafe<Record<string, Value>> {
  return Type.Unsafe({ type: 'object', maxProperties: 100, additionalProperties: value });
}

const PartyScope = Strict({ name: Optional(Name()), label: Optional(Name()) });

const EventPattern = Type.Unsafe<string | { name: string }>({
  type: ['object', 'string'],
  description: 'An event name, in which * stands for any text.',
  properties: { name: { type: 'string' } },
  required: ['name'],
  additionalProperties: false,
});

const Condition = Strict({ field: Name(), operator: OneOf(OPERATOR_NAMES), value: Optional(Type.Unknown()) });

const Rule = Strict({
  id: Optional(Name()),
  match: Optional(OneOf(['all', 'any'], { default: 'all' })),
  conditions: Type.Array(Condition, { minItems: 1, maxItems: 100 }),
});

const Request = Strict({
  method: Optional(Type.String({ default: 'POST' })),
  url: Type.String(),
  params: Optional(Dictionary<unknown>({ type: [...SCALAR, 'array'], items: { type: SCALAR } })),
  headers: Optional(Dictionary<string | number | boolean>({ type: SCALAR })),
  username: Optional(Text),
  password: Optional(Text),
  body: Optional(Type.Unknown({ description: 'A template: any JSON, or a string for other formats.' })),
  tls: Optional(
    Strict({
      cert: Optional(Pem),
      key: Optional(Pem),
      passphrase: Optional(Text),
      ca: Optional(Pem),
      serverName: Optional(Name({ description: "The name to send and to verify. Default: the URL's host." })),
    }),
  ),
  oauth2: Optional(
    Strict({
      tokenUrl: Text,
      clientId: Text,
      clientSecret: Text,
      scope: Optional(Text),
      audience: Optional(Text),
      params: Optional(Dictionary<string>(Text)),
      authMethod: Optional(OneOf(['basic', 'basic-raw', 'body'], { default: 'basic' })),
    }),
  ),
});

const Signature = Strict(
  {
    algorithm: Optional(OneOf([...HMAC_ALGORITHMS, 'ed25519'])),
    header: Optional(Name({ format: 'header-name' })),
    encoding: Optional(OneOf(HMAC_ENCODINGS)),
    prefix: Optional(Name({ minLength: 0 })),
    content: Optional(Name({ format: 'text', description: 'What is signed, such as {timestamp}.{body}.' })),
    format: Optional(Name({ description: "The header's value, such as t={timestamp},v1={signature}." })),
    timestampHeader: Optional(
      Name({ format: 'header-name', description: 'A header for the timestamp alone.' }),
    ),
  },
  { description: "Replaces the dialect's scheme with a plain HMAC, or with Ed25519." },
);

const Delivery = Strict({
  timeoutSeconds: Optional(Type.Number({ exclusiveMinimum: 0, maximum: LIMITS.timeoutSeconds })),
  ordered: Optional(Type.Boolean({ description: 'A failing delivery holds back the later ones.' })),
  rateLimit: Optional(
    Strict({
      max: Type.Integer({ minimum: 1, maximum: 1_000_000 }),
      perSeconds: Type.Number({ exclusiveMinimum: 0, maximum: DAY_SECONDS }),
    }),
  ),
  retrySchedule: Optional(
    Type.Array(Type.Number({ minimum: 0, maximum: 30 * DAY_SECONDS }), {
      maxItems: 100,
      description: 'Delays in seconds.',
    }),
  ),
  successCodes: Optional(
    Type.Array(Type.Integer({ minimum: 100, maximum: 599 }), { minItems: 1, maxItems: 500 }),
  ),
  successWhen: Optional(
    Type.Array(Condition, {
      maxItems: 20,
      description: 'Conditions on status, headers.*, body and body.*, which must all hold for a success.',
    }),
  ),
  finalCodes: Optional(
    Type.Array(Type.Integer({ minimum: 100, maximum: 599 }), {
      maxItems: 500,
      description: 'Status codes that fail a delivery at once, as rejected.',
    }),
  ),
  concurrency: Optional(
    Type.Integer({ minimum: 1, maximum: 64, description: 'Requests in flight at once. Default: 1.' }),
  ),
  batch: Optional(
    Strict(
      {
        maxEvents: Optional(Type.Integer({ minimum: 1, maximum: 1000, description: 'Default: 100.' })),
        maxBytes: Optional(
          Type.Integer({ minimum: 1, maximum: LIMITS.renderedBodyBytes, description: 'Default: 1 MiB.' }),
        ),
        maxWaitSeconds: Optional(
          Type.Number({
            minimum: 0,
            maximum: 3600,
            description: 'How long to wait for a full batch. Default: 0.',
          }),
        ),
      },
      { description: 'Sends several events in one request, as a JSON array.' },
    ),
  ),
  disableAfterSeconds: Optional(
    Type.Number({
      exclusiveMinimum: 0,
      maximum: 3650 * DAY_SECONDS,
      description: 'Disables the webhook once all its attempts have failed for this long.',
    }),
  ),
});

export const WebhookSchema = Strict(
  {
    description: Optional(Type.String({ maxLength: 4000, format: 'text' })),
    enabled: Optional(Type.Boolean({ default: true })),
    dialect: Optional(OneOf(DIALECT_NAMES)),
    target: Optional(Name({ description: 'The tenant or object whose events it gets. Default: every one.' })),
    consumer: Optional(PartyScope),
    provider: Optional(PartyScope),
    firehose: Optional(Type.Boolean({ description: 'Gets every event.' })),
    events: Optional(Type.Array(EventPattern, { minItems: 1, maxItems: 1000 })),
    rules: Optional(Type.Array(Rule, { minItems: 1, maxItems: 100 })),
    gitRefPattern: Optional(Name({ maxLength: 200 })),
    request: Request,
    secret: Optional(SecretSchema),
    signature: Optional(Signature),
    delivery: Optional(Delivery),
  },
  { title: 'WebhookDefinition' },
);

/** A definition as a caller writes it. */
export type WebhookInput = Static<typeof WebhookSchema>;

export function uuidFault(uuid: string): string | undefined {
  if (uuid.length > 255) return 'cannot be longer than 255 characters';
  return /^[\w-]{16,}$/.test(uuid)
    ? undefined
    : 'The UUID can only contain the characters A-Z, a-z, 0-9, _ and -, and must be 16 or more characters.';
}
