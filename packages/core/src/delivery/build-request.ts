import { dialectOf } from '../dialects/registry.ts';
import { formatBytes, LIMITS } from '../limits.ts';
import type { OutgoingRequest } from '../network/index.ts';
import { signatureHeaders } from '../signing/sign.ts';
import {
  checkRenderedSize,
  expand,
  JSON_TYPE,
  type Lookup,
  lookupIn,
  type Param,
  percentDecode,
  renderBody,
  renderHeader,
  renderUrl,
  suggestedContentType,
  TemplateError,
  toHeaderBytes,
} from '../templates/index.ts';
import type { RequestTemplate, Webhook, WebhookDefinition } from '../webhooks/webhook.ts';
import type { Delivery } from './delivery.ts';

export interface BuiltRequest extends OutgoingRequest {
  /** The body before it became bytes. */
  text?: string;
  /** The Basic password as it was rendered, or the name that stands without one, which a receiver might echo. */
  password?: string;
}

/** The exact request for one attempt at `now`. Throws a `TemplateError` if this event cannot make one. */
export function buildRequest(
  webhook: Webhook,
  delivery: Delivery,
  now: number,
  version: string,
): BuiltRequest {
  const { request } = webhook;
  const lookup = lookupIn(delivery.event);
  const contentType = contentTypeOf(webhook);
  const customBody = request.body && renderBody(request.body, contentType, lookup);
  const message = dialectOf(webhook).compose({ webhook, delivery, customBody, version });
  const body = message.body === undefined ? undefined : Buffer.from(message.body);
  checkRenderedSize(body?.length ?? 0);

  const url = renderUrl(request.url, [...renderParams(request, lookup), ...(message.params ?? [])], lookup);
  const basic = takeBasicCredentials(request, url, lookup);

  const { 'user-agent': userAgent = `Hooklane/${version}`, ...dialectHeaders } = message.headers ?? {};
  const headers: Record<string, string> = { accept: '*/*', 'user-agent': userAgent };
  if (body) headers['content-type'] = contentType;
  if (delivery.traceparent) headers.traceparent = delivery.traceparent;
  for (const [name, value] of Object.entries(request.headers ?? {}))
    headers[name.toLowerCase()] = renderHeader(value, lookup);
  if (basic)
    headers.authorization = `Basic ${Buffer.from(`${basic.username}:${basic.password}`).toString('base64')}`;
  Object.assign(headers, dialectHeaders, signatureHeaders(webhook, delivery.uuid, body, now));

  let headerBytes = 0;
  for (const [name, value] of Object.entries(headers))
    headerBytes += (headers[name] = toHeaderBytes(value)).length;
  if (headerBytes > LIMITS.headerBytes) {
    throw new TemplateError(
      `The rendered headers are larger than the limit of ${formatBytes(LIMITS.headerBytes)}`,
    );
  }
  return {
    method: request.method,
    url,
    headers,
    body,
    tls: request.tls,
    oauth2: request.oauth2,
    text: message.body,
    password: basic?.password || basic?.username,
  };
}

export function contentTypeOf(definition: WebhookDefinition): string {
  const { headers = {}, body } = definition.request;
  const declared = Object.entries(headers).find(([name]) => name.toLowerCase() === 'content-type');
  if (declared) return declared[1];
  if (body === undefined) return JSON_TYPE;
  return suggestedContentType(body) ?? dialectOf(definition).textContentType ?? 'text/plain; charset=utf-8';
}

function renderParams({ params = {} }: RequestTemplate, lookup: Lookup): Param[] {
  return Object.entries(params).flatMap(([name, values]) =>
    [values].flat().map((value): Param => [name, expand(value, lookup)]),
  );
}

/** The webhook's own username wins over one in its URL, which leaves the URL either way. */
function takeBasicCredentials(
  request: RequestTemplate,
  url: URL,
  lookup: Lookup,
): { username: string; password: string } | undefined {
  let credentials;
  if (url.username || url.password) {
    credentials = { username: percentDecode(url.username), password: percentDecode(url.password) };
    url.username = url.password = '';
  }
  if (request.username || request.password) {
    credentials = {
      username: expand(request.username ?? '', lookup),
      password: expand(request.password ?? '', lookup),
    };
  }
  if (credentials?.username.includes(':')) {
    throw new TemplateError(
      'The rendered username contains a colon, which Basic authentication cannot carry',
    );
  }
  return credentials;
}
