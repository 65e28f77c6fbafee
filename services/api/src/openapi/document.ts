import { mapValues, Strict } from '@hooklane/core';
import { VERSION } from '@hooklane/runtime';
import { Type } from '@sinclair/typebox';
import { openToPortal } from '../access/caller.ts';
import { failuresAt } from '../guest.ts';
import { GUESTS } from '../guests.ts';
import { HAL, JSON_TYPE } from '../http/hal.ts';
import type { Answer, Route } from '../http/route.ts';

const Messages = Type.Array(Type.String());
const FieldErrors = Strict(
  { errors: Type.Unsafe({ type: 'object', additionalProperties: Messages }) },
  { title: 'ValidationErrors', description: 'Every fault, by the dotted name of its field.' },
);
const PlainError = Strict({ error: Type.String() }, { title: 'Error' });
const Problem = Type.Object(
  { type: Type.String(), title: Type.String(), status: Type.Integer(), detail: Type.String() },
  { title: 'Problem', description: 'RFC 9457, for a caller that accepts it.' },
);

const mediaType = (type: string): string => type.split(';')[0] as string;

const FAILURE = {
  description: 'What was wrong. A 429 or a 503 has Retry-After.',
  content: {
    [mediaType(HAL)]: { schema: { anyOf: [FieldErrors, PlainError] } },
    [mediaType(JSON_TYPE)]: { schema: PlainError },
    'application/problem+json': { schema: Problem },
  },
};

/** The OpenAPI 3.1 document, made from the same descriptions that guard and validate the routes. */
export function openApiDocument(routes: Route[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    (paths[route.path.replace(/:(\w+)/g, '{$1}')] ??= {})[route.method.toLowerCase()] = operationOf(route);
  }
  const schemas: Record<string, unknown> = {};
  return {
    openapi: '3.1.0',
    info: {
      title: 'Hooklane',
      version: VERSION,
      description: 'Sends webhooks on behalf of other applications.',
      license: { name: 'MIT', identifier: 'MIT' },
    },
    tags: [...new Set(routes.map(({ tag }) => tag))].map((name) => ({ name })),
    paths: withReferences(paths, schemas),
    components: {
      responses: { Failure: withReferences(FAILURE, schemas) },
      schemas,
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer' },
        basic: { type: 'http', scheme: 'basic' },
      },
    },
  };
}

function operationOf(route: Route): object {
  const { method, path, tag, summary, scope, tenants, query, body, answers } = route;
  const failures = failuresAt(path, GUESTS);
  const scopes = scope === 'any' ? [] : [scope];
  const inPath = [...path.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: Type.String(),
  }));
  const inQuery = Object.entries(query?.properties ?? {}).map(([name, schema]) => ({
    name,
    in: 'query',
    description: schema.description,
    schema,
  }));
  return {
    operationId:
      method.toLowerCase() +
      (path.replace(/\W+(\w?)/g, (_, first: string) => first.toUpperCase()) || 'Index'),
    tags: [tag],
    summary,
    security: scope === 'public' ? [] : [{ bearer: scopes }, { basic: scopes }],
    'x-scope': scope,
    'x-tenants': tenants ?? false,
    'x-portal': openToPortal(route),
    parameters: [...inPath, ...inQuery],
    requestBody: body && {
      required: !body.optional,
      content: mapValues({ [mediaType(JSON_TYPE)]: body.schema, ...body.otherTypes }, (schema) => ({
        schema,
      })),
    },
    responses: {
      ...Object.fromEntries(Object.entries(answers).map(([status, answer]) => [status, responseOf(answer)])),
      default: failures
        ? responseOf({ description: FAILURE.description, schema: failures.schema, type: JSON_TYPE })
        : { $ref: '#/components/responses/Failure' },
    },
  };
}

function responseOf({ description, schema, type }: Answer): object {
  if (!schema && !type) return { description };
  return { description, content: { [mediaType(type ?? HAL)]: { schema: schema ?? Type.String() } } };
}

/** Moves each schema that has a title into `schemas`, and leaves a reference in its place. */
function withReferences(value: unknown, schemas: Record<string, unknown>): unknown {
  if (Array.isArray(value)) return value.map((item) => withReferences(item, schemas));
  if (typeof value !== 'object' || value === null) return value;
  const copy = Object.fromEntries(
    Object.entries(value).map(([key, member]) => [key, withReferences(member, schemas)]),
  );
  if (typeof copy.title !== 'string') return copy;
  if (copy.title in schemas && JSON.stringify(schemas[copy.title]) !== JSON.stringify(copy)) {
    throw new Error(`Two different schemas have the title ${copy.title}`);
  }
  schemas[copy.title] = copy;
  return { $ref: `#/components/schemas/${copy.title}` };
}
