import { createHash } from 'node:crypto';
import type { BatchForm, Message } from '../dialects/dialect.ts';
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
  if (webhook.delivery?.batch) return buildBatchRequest(webhook, [delivery], now, version);
  const { body } = webhook.request;
  const lookup = lookupIn(delivery.event);
  const customBody = body && renderBody(body, contentTypeOf(webhook), lookup);
  const message = dialectOf(webhook).compose({ webhook, delivery, customBody, version });
  return assemble(webhook, { id: delivery.uuid, ...message }, lookup, delivery.traceparent, now, version);
}

/** One request for one or more deliveries. Its body has `1 + n` bytes besides its n items. */
export function buildBatchRequest(
  webhook: Webhook,
  deliveries: Delivery[],
  now: number,
  version: string,
): BuiltRequest {
  const { item } = batchFormOf(webhook);
  const uuids = deliveries.map(({ uuid }) => uuid).sort();
  const id = `batch_${createHash('sha256').update(uuids.join()).digest('hex').slice(0, 32)}`;
  const message = { id, body: `[${deliveries.map(item).join()}]`, headers: { 'webhook-id': id } };
  // No template of a batch depends on the event, so there is nothing to look up.
  return assemble(webhook, message, () => undefined, deliveries[0]?.traceparent, now, version);
}

/** The size of one delivery in a batch's body. Its payload stands there verbatim. */
export function batchItemBytes(webhook: WebhookDefinition, delivery: Delivery): number {
  return Buffer.byteLength(batchFormOf(webhook).item(delivery));
}

function batchFormOf(webhook: WebhookDefinition): BatchForm {
  const { batch } = dialectOf(webhook);
  if (!batch) throw new TemplateError(`The ${webhook.dialect} dialect has no batches`);
  return batch;
}

function assemble(
  webhook: Webhook,
  message: Message & { id: string },
  lookup: Lookup,
  traceparent: string | undefined,
  now: number,
  version: string,
): BuiltRequest {
  const { request } = webhook;
  const body = message.body === undefined ? undefined : Buffer.from(message.body);
  checkRenderedSize(body?.length ?? 0);

  const url = renderUrl(request.url, [...renderParams(request, lookup), ...(message.params ?? [])], lookup);
  const basic = takeBasicCredentials(request, url, lookup);

  const { 'user-agent': userAgent = `Hooklane/${version}`, ...dialectHeaders } = message.headers ?? {};
  const headers: Record<string, string> = { accept: '*/*', 'user-agent': userAgent };
  if (body) headers['content-type'] = contentTypeOf(webhook);
  if (traceparent) headers.traceparent = traceparent;
  for (const [name, value] of Object.entries(request.headers ?? {}))
    headers[name.toLowerCase()] = renderHeader(value, lookup);
  if (basic)
    headers.authorization = `Basic ${Buffer.from(`${basic.username}:${basic.password}`).toString('base64')}`;
  Object.assign(headers, dialectHeaders, signatureHeaders(webhook, message.id, body, now));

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
  const dialect = dialectOf(definition);
  if (body === undefined)
    return (definition.delivery?.batch ? dialect.batch : dialect)?.contentType ?? JSON_TYPE;
  return suggestedContentType(body) ?? dialect.textContentType ?? 'text/plain; charset=utf-8';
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
