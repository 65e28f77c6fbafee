import { Type } from '@sinclair/typebox';
import { Ajv, type AnySchema, type KeywordDefinition, type Options, type ValidateFunction } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { messageOf } from '../errors.ts';
import { conforms, Faults, isObject, type Members, report, Strict, withoutNulls } from '../input/index.ts';
import { canonical, type JsonText, toJson, valueAt } from '../json/index.ts';
import { compileSchemaPattern } from '../matching/patterns.ts';
import { EventName } from './event.ts';

/** An entry of the catalogue. */
export interface EventType {
  name: string;
  description?: string;
  example?: JsonText;
  /** A JSON Schema that every payload of this type must fit. */
  schema?: JsonText;
}

export const EventTypeSchema = Strict(
  {
    description: Type.Optional(Type.String({ maxLength: 4000, format: 'text' })),
    example: Type.Optional(Type.Unknown({ description: 'A sample payload.' })),
    schema: Type.Optional(
      Type.Unsafe<object | boolean>({
        type: ['object', 'boolean'],
        description: 'A JSON Schema, enforced on publish.',
      }),
    ),
  },
  { title: 'EventTypeDefinition' },
);

const Named = Strict({ name: EventName });

/** Adds a fault under `field` for each way in which a payload breaks the schema. */
export type PayloadCheck = (payload: JsonText, faults: Faults, field: string) => void;

const OPTIONS: Options = {
  strict: false,
  logger: false,
  ownProperties: true,
  // A schema's patterns are a user's patterns, so they too run in linear time.
  code: {
    regExp: Object.assign(
      (source: string) => ({ test: compileSchemaPattern(source), toString: () => source }),
      {
        code: 're2js',
      },
    ),
  },
};

/** A list of every fault in a larger payload could fill the heap. */
const ALL_FAULTS_UP_TO = 32 * 1024;

/** Ajv's own compares every pair of items. */
const UNIQUE_ITEMS: KeywordDefinition = {
  keyword: 'uniqueItems',
  type: 'array',
  schemaType: 'boolean',
  errors: false,
  error: { message: 'cannot have duplicate items' },
  validate: (unique: boolean, items: unknown[]) =>
    !unique || new Set(items.map((item) => canonical(toJson(item)))).size === items.length,
};

/** Ajv knows each draft by one exact URL, while people write it with and without `https` and `#`. */
function takeDraft(schema: Members): typeof Ajv {
  const draft = String(schema.$schema ?? '2020-12');
  delete schema.$schema;
  if (/draft-0[67]/.test(draft)) return Ajv;
  if (draft.includes('2019-09')) return Ajv2019;
  if (draft.includes('2020-12')) return Ajv2020;
  throw new Error('its $schema must name draft-06, draft-07, 2019-09 or 2020-12');
}

export function compilePayloadCheck(schemaText: JsonText): PayloadCheck {
  const schema = JSON.parse(schemaText) as AnySchema;
  const Validator = isObject(schema) ? takeDraft(schema) : Ajv2020;
  const compile = (allErrors: boolean): ValidateFunction =>
    formats
      .default(new Validator({ ...OPTIONS, allErrors }))
      .removeKeyword('uniqueItems')
      .addKeyword(UNIQUE_ITEMS)
      .compile(schema);
  const findAll = compile(true);
  let findFirst: ValidateFunction | undefined;
  if ('$async' in findAll) throw new Error('$async is not supported');
  return (payload, faults, field) => {
    try {
      const validate = payload.length > ALL_FAULTS_UP_TO ? (findFirst ??= compile(false)) : findAll;
      report(validate, JSON.parse(payload), faults, field);
    } catch (error) {
      // A schema that refers to itself without end overflows the stack.
      faults.add(field, `cannot be checked against its schema: ${messageOf(error)}`);
    }
  };
}

export function parseEventType(name: string, json: JsonText): EventType {
  const faults = new Faults();
  conforms(Named, { name }, faults);
  const given = withoutNulls<unknown>(JSON.parse(json));
  // What a GET returns can be PUT back.
  if (isObject(given)) for (const key of ['name', 'builtIn', '_links']) delete given[key];
  const type: EventType = { name };
  if (conforms(EventTypeSchema, given, faults)) {
    type.description = given.description;
    if (given.example !== undefined) type.example = valueAt(json, ['example']);
    if (given.schema !== undefined) type.schema = valueAt(json, ['schema']);
  }
  try {
    const check = type.schema && compilePayloadCheck(type.schema);
    if (check && type.example) check(type.example, faults, 'example');
  } catch (error) {
    faults.add('schema', `is not a usable JSON Schema: ${messageOf(error)}`);
  }
  faults.throwIfAny();
  return type;
}
