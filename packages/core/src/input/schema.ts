import {
  type SchemaOptions,
  type Static,
  type TObject,
  type TProperties,
  type TSchema,
  type TString,
  type TUnsafe,
  Type,
} from '@sinclair/typebox';
import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { Faults } from './faults.ts';

/** String formats of our own, each with the message that explains it. */
const FORMATS: Record<string, { pattern: RegExp; message: string }> = {
  line: { pattern: /^[^\p{Cc}\p{Surrogate}]*$/u, message: 'cannot contain control characters' },
  text: {
    pattern: /^[^\0\p{Surrogate}]*$/u,
    message: 'cannot contain a NUL character or half a surrogate pair',
  },
  'event-name': {
    pattern: /^(?!\s)[^\p{Cc}\p{Surrogate}*]*(?<!\s)$/u,
    message: 'cannot contain *, control characters, or spaces at either end',
  },
  'header-name': { pattern: /^[\w!#$%&'*+.^`|~-]+$/, message: 'is not a valid header name' },
  instant: {
    pattern: /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+ -]\d\d:?\d\d))?$/i,
    message: 'must be a date, or a time with its zone, such as 2026-01-31T09:00:00Z',
  },
};

const ajv = new Ajv({ allErrors: true, allowUnionTypes: true, strict: false, ownProperties: true });
for (const [name, { pattern }] of Object.entries(FORMATS)) ajv.addFormat(name, pattern);

/** An object that refuses members it does not list. */
export function Strict<Members extends TProperties>(
  members: Members,
  options?: SchemaOptions,
): TObject<Members> {
  return Type.Object(members, { additionalProperties: false, ...options });
}

export function OneOf<const Value extends string>(
  values: readonly Value[],
  options?: SchemaOptions,
): TUnsafe<Value> {
  return Type.Unsafe<Value>({ type: 'string', enum: values, ...options });
}

/** A name or an id: one short line of text. */
export function Name(options?: SchemaOptions): TString {
  return Type.String({ minLength: 1, maxLength: 255, format: 'line', ...options });
}

/** Reports each way in which `value` breaks `schema`, and says whether there was none. */
export function conforms<Schema extends TSchema>(
  schema: Schema,
  value: unknown,
  faults: Faults,
): value is Static<Schema> {
  // Ajv keeps each schema's compiled validator, so this compiles once.
  return report(ajv.compile(schema), value, faults);
}

export function validated<Schema extends TSchema>(schema: Schema, value: unknown): Static<Schema> {
  const faults = new Faults();
  conforms(schema, value, faults);
  faults.throwIfAny();
  return value as Static<Schema>;
}

export function report(validate: ValidateFunction, value: unknown, faults: Faults, prefix?: string): boolean {
  if (validate(value)) return true;
  for (const error of validate.errors ?? []) {
    if (faults.full) break;
    faults.add(fieldOf(error, prefix), explain(error));
  }
  // The validator would keep them until its next run, and there may be a great many.
  validate.errors = null;
  return false;
}

function fieldOf({ instancePath, params }: ErrorObject, prefix?: string): string {
  const { missingProperty, additionalProperty } = params as Record<string, string | undefined>;
  const steps = instancePath.split('/').slice(1);
  return [
    prefix,
    ...steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~')),
    missingProperty ?? additionalProperty,
  ]
    .filter((step) => step !== undefined)
    .join('.');
}

/** Where the Pact Broker has a wording for a fault, this is it. */
function explain({ keyword, params, message }: ErrorObject): string {
  const { limit, type, format, allowedValue, allowedValues } = params as {
    limit: number;
    type: string | string[];
    format: string;
    allowedValue: unknown;
    allowedValues: unknown[];
  };
  switch (keyword) {
    case 'required':
      return 'is missing';
    case 'additionalProperties':
      return 'is not a known member';
    case 'type':
      return `must be ${[type].flat().map(withArticle).join(' or ')}`;
    case 'enum':
      return `must be one of: ${allowedValues.map(shown).join(', ')}`;
    case 'const':
      return `must be ${shown(allowedValue)}`;
    case 'minLength':
      return limit === 1 ? 'cannot be blank' : `must have at least ${limit} characters`;
    case 'maxLength':
      return `cannot be longer than ${limit} characters`;
    case 'minItems':
      return `size cannot be less than ${limit}`;
    case 'maxItems':
    case 'maxProperties':
      return `size cannot be greater than ${limit}`;
    case 'format':
      return FORMATS[format]?.message ?? `must be a valid ${format}`;
    default:
      return message ?? 'is not valid';
  }
}

function shown(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function withArticle(type: string): string {
  if (type === 'boolean' || type === 'null') return type;
  return `${/^[aeiou]/.test(type) ? 'an' : 'a'} ${type}`;
}
