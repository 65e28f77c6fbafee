// Turns the schemas of an OpenAPI document into TypeScript declarations.
import { isDeepStrictEqual } from 'node:util';

export interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | boolean;
}

export type Schemas = Record<string, Schema>;

/** The names of the schemas that a part of the document refers to directly. */
export function referencesIn(value: unknown): string[] {
  return [...JSON.stringify(value).matchAll(/"#\/components\/schemas\/(\w+)"/g)].map(([, name]) => name!);
}

function comment({ description, default: fallback }: Schema): string {
  const parts = [description, fallback !== undefined && `Default: ${JSON.stringify(fallback)}.`];
  const text = parts.filter(Boolean).join(' ');
  return text && `\n/** ${text.replaceAll('*/', '*\\/')} */\n`;
}

function members({ properties = {}, required = [] }: Schema): string {
  const lines = Object.entries(properties).map(
    ([name, member]) =>
      `${comment(member)}${JSON.stringify(name)}${required.includes(name) ? '' : '?'}: ${typeOf(member)};`,
  );
  return `{ ${lines.join(' ')} }`;
}

function typeOf(schema: Schema): string {
  if (schema.$ref) return referencesIn(schema)[0]!;
  if ('const' in schema) return JSON.stringify(schema.const);
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(' | ');
  if (schema.anyOf) return schema.anyOf.map(typeOf).join(' | ');
  if (Array.isArray(schema.type)) return schema.type.map((type) => typeOf({ ...schema, type })).join(' | ');
  if (schema.type === 'array') return `(${typeOf(schema.items ?? {})})[]`;
  if (schema.type === 'integer') return 'number';
  if (schema.type !== 'object') return schema.type ?? 'unknown';
  if (schema.properties) return members(schema);
  const { additionalProperties: value } = schema;
  return `Record<string, ${typeof value === 'object' ? typeOf(value) : 'unknown'}>`;
}

const namesOf = (schema: Schema): string[] => Object.keys(schema.properties ?? {});

/** The largest schema whose members are all repeated in this one, unless so few are that it may be chance. */
function baseOf(schema: Schema, schemas: Schemas): string | undefined {
  const isRequired = (owner: Schema, name: string): boolean => owner.required?.includes(name) ?? false;
  const repeats = (base: Schema, name: string): boolean =>
    isDeepStrictEqual(base.properties![name], schema.properties![name]) &&
    isRequired(base, name) === isRequired(schema, name);
  return Object.entries(schemas)
    .filter(([, base]) => namesOf(base).length > 5 && namesOf(base).length < namesOf(schema).length)
    .filter(([, base]) => namesOf(base).every((name) => repeats(base, name)))
    .sort(([, a], [, b]) => namesOf(b).length - namesOf(a).length)[0]?.[0];
}

/** The declaration of one schema, and the other schemas that it names. */
export function declare(name: string, schemas: Schemas): { code: string; uses: string[] } {
  const schema = schemas[name]!;
  if (schema.type !== 'object' || !schema.properties) {
    return { code: `${comment(schema)}export type ${name} = ${typeOf(schema)};`, uses: referencesIn(schema) };
  }
  const base = baseOf(schema, schemas);
  const inherited = base ? namesOf(schemas[base]!) : [];
  const properties = Object.fromEntries(
    Object.entries(schema.properties).filter(([member]) => !inherited.includes(member)),
  );
  const head = `export interface ${name}${base ? ` extends ${base}` : ''}`;
  return {
    code: `${comment(schema)}${head} ${members({ ...schema, properties })}`,
    uses: [...(base ? [base] : []), ...referencesIn(properties)],
  };
}
