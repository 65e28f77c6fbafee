import { dialectOf } from '../dialects/registry.ts';
import { hmacSchemeOf } from '../signing/sign.ts';
import type { WebhookDefinition } from '../webhooks/webhook.ts';
import { type Body, compileBody, JSON_TYPE, suggestedContentType } from './body.ts';
import type { Expression, Lookup } from './expression.ts';
import { asIs, type Format, plain } from './formats.ts';
import { compileHeader, headerIn } from './header.ts';
import { compile, slotsOf, type Template } from './template.ts';
import { compileUrl, type Param } from './url.ts';

/** All of a request that depends on the webhook alone. */
export interface CompiledRequest {
  url(params: Param[], lookup: Lookup): URL;
  params: [name: string, value: Template][];
  /** Names are lower case. */
  headers: [name: string, value: Template][];
  headerNames: ReadonlyMap<string, string>;
  username: Template;
  password: Template;
  body?: Body;
  contentType: string;
  /** Every variable, with the member of the definition in which it stands. */
  variables: { field: string; expression: Expression }[];
}

const credential: Format = (text) => [{ text, escape: asIs, holds: 'text' }];

/** Throws a `TemplateError` if the body's template cannot be read. */
export function compileRequest(definition: WebhookDefinition): CompiledRequest {
  const { request } = definition;
  const variables: CompiledRequest['variables'] = [];
  function noted(member: string, template: Template): Template {
    for (const { expression } of slotsOf(template))
      variables.push({ field: `request.${member}`, expression });
    return template;
  }

  const contentType = contentTypeOf(definition);
  const url = compileUrl(request.url);
  const body = request.body && compileBody(request.body, contentType);
  noted('url', url.template);
  noted('body', body?.template ?? []);
  const scheme = hmacSchemeOf(definition);
  const names = [
    ...Object.keys(request.headers ?? {}),
    scheme?.header ?? [],
    scheme?.timestampHeader ?? [],
  ].flat();
  return {
    url: url.render,
    params: Object.entries(request.params ?? {}).flatMap(([name, values]) =>
      [values]
        .flat()
        .map((value): [string, Template] => [name, noted(`params.${name}`, compile(value, plain))]),
    ),
    headers: Object.entries(request.headers ?? {}).map(([name, value]) => [
      name.toLowerCase(),
      noted(`headers.${name}`, compileHeader(value)),
    ]),
    headerNames: new Map(names.map((name) => [name.toLowerCase(), name])),
    username: noted('username', compile(request.username ?? '', credential)),
    password: noted('password', compile(request.password ?? '', credential)),
    body,
    contentType,
    variables,
  };
}

export function contentTypeOf(definition: WebhookDefinition): string {
  const { headers, body } = definition.request;
  const declared = headerIn(headers, 'content-type');
  if (declared !== undefined) return declared;
  const dialect = dialectOf(definition);
  if (body === undefined)
    return (definition.delivery?.batch ? dialect.batch : dialect)?.contentType ?? JSON_TYPE;
  return suggestedContentType(body) ?? dialect.textContentType ?? 'text/plain; charset=utf-8';
}
