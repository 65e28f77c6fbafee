// As much of OpenAPI 3.1 as Hooklane's own document uses.

export interface Schema {
  $ref?: string;
  title?: string;
  description?: string;
  type?: string | string[];
  format?: string;
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  examples?: unknown[];
  minimum?: number;
  maximum?: number;
  items?: Schema;
  anyOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | boolean;
}

export type Content = Record<string, { schema: Schema }>;

export interface Response {
  $ref?: string;
  description?: string;
  content?: Content;
}

export interface Operation {
  operationId: string;
  tags: string[];
  summary: string;
  description?: string;
  parameters?: { name: string; in: string; required?: boolean; description?: string; schema: Schema }[];
  requestBody?: { required?: boolean; content: Content };
  responses: Record<string, Response>;
  'x-scope': string;
  'x-tenants': boolean;
}

export interface OpenApi {
  info: { version: string };
  tags: { name: string }[];
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema>; responses: Record<string, Response> };
}

export type Route = Operation & { method: string; path: string };

export function routesOf({ paths }: OpenApi): Route[] {
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      path,
      method: method.toUpperCase(),
    })),
  );
}

export function resolved(schema: Schema, { components }: OpenApi): Schema {
  return (schema.$ref && components.schemas[schema.$ref.split('/').at(-1) ?? '']) || schema;
}

export function typeName(given: Schema, api: OpenApi): string {
  const schema = resolved(given, api);
  if (schema.title) return schema.title;
  if (schema.anyOf) return schema.anyOf.map((option) => typeName(option, api)).join(' or ');
  const named = (type: string): string => {
    if (type === 'array' && schema.items) return `list of ${typeName(schema.items, api)}`;
    return type === 'string' && ['date-time', 'instant'].includes(schema.format ?? '') ? 'time' : type;
  };
  return [schema.type ?? 'any JSON'].flat().map(named).join(' or ');
}

/** The object that a schema is, or holds a list of. */
export function objectIn(given: Schema, api: OpenApi): Schema | undefined {
  const schema = resolved(given, api);
  if (schema.properties) return schema;
  const inner = schema.items ?? schema.anyOf?.[0];
  return inner && objectIn(inner, api);
}

/** The least that a schema asks for, with dots where a value goes. */
export function skeletonOf(given: Schema, api: OpenApi): unknown {
  const { type, properties, required = [], items, ...schema } = resolved(given, api);
  const known = schema.examples?.[0] ?? schema.default ?? schema.enum?.[0];
  if (known !== undefined) return known;
  if (properties)
    return Object.fromEntries(required.map((name) => [name, skeletonOf(properties[name] ?? {}, api)]));
  if (items) return [skeletonOf(items, api)];
  return type === 'boolean' ? true : type === 'integer' || type === 'number' ? 1 : '...';
}
