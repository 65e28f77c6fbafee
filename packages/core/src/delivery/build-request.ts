import { createHash } from 'node:crypto';
import type { BatchForm, Message } from '../dialects/dialect.ts';
import { dialectOf } from '../dialects/registry.ts';
import { LIMITS } from '../limits.ts';
import type { OutgoingRequest } from '../network/index.ts';
import { signatureHeaders } from '../signing/sign.ts';
import {
  checkRenderedSize,
  type CompiledRequest,
  compileRequest,
  fill,
  headerIn,
  type Lookup,
  lookupIn,
  type Param,
  percentDecode,
  rendering,
  TemplateError,
  toHeaderBytes,
} from '../templates/index.ts';
import type { Webhook, WebhookDefinition } from '../webhooks/webhook.ts';
import type { Delivery } from './delivery.ts';

export interface BuiltRequest extends OutgoingRequest {
  /** The body before it became bytes. */
  text?: string;
  /** The Basic password as it was rendered, or the name that stands without one, which a receiver might echo. */
  password?: string;
}

/** The worker keeps one object for each revision of a webhook. */
const compilations = new WeakMap<Webhook, CompiledRequest>();

function compiled(webhook: Webhook): CompiledRequest {
  if (!compilations.has(webhook)) compilations.set(webhook, compileRequest(webhook));
  return compilations.get(webhook) as CompiledRequest;
}

/** The exact request for one attempt at `now`. Throws a `TemplateError` if this event cannot make one. */
export function buildRequest(
  webhook: Webhook,
  delivery: Delivery,
  now: number,
  version: string,
): BuiltRequest {
  if (webhook.delivery?.batch) return buildBatchRequest(webhook, [delivery], now, version);
  const lookup = lookupIn(delivery.event);
  const custom = compiled(webhook).body?.render(lookup);
  const message = dialectOf(webhook).compose({ webhook, delivery, customBody: custom?.text, version });
  const declared = headerIn(webhook.request.headers, 'content-type');
  const contentType = custom?.contentType ?? declared ?? message.contentType;
  const { uuid: id, traceparent } = delivery;
  return assemble(webhook, { id, traceparent, ...message, contentType }, lookup, now, version);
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
  const message = {
    id,
    body: `[${deliveries.map(item).join()}]`,
    headers: { 'webhook-id': id },
    traceparent: deliveries[0]?.traceparent,
  };
  // No template of a batch depends on the event, so there is nothing to look up.
  return assemble(webhook, message, () => undefined, now, version);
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
  message: Message & { id: string; traceparent?: string },
  lookup: Lookup,
  now: number,
  version: string,
): BuiltRequest {
  const { request } = webhook;
  const templates = compiled(webhook);
  const body = message.body === undefined ? undefined : Buffer.from(message.body);
  checkRenderedSize(body?.length ?? 0);

  const url = rendering('url', () => {
    const params = templates.params.map(([name, value]): Param => [name, fill(value, lookup)]);
    return templates.url([...params, ...(message.params ?? [])], lookup);
  });
  const basic = rendering('headers', () => takeBasicCredentials(webhook, url, lookup));

  const { 'user-agent': userAgent = `Hooklane/${version}`, ...dialectHeaders } = message.headers ?? {};
  const headers: Record<string, string> = { accept: '*/*', 'user-agent': userAgent };
  if (message.traceparent) headers.traceparent = message.traceparent;
  for (const [name, value] of templates.headers)
    headers[name] = rendering('headers', () => fill(value, lookup));
  if (body) headers['content-type'] = message.contentType ?? templates.contentType;
  if (basic)
    headers.authorization = `Basic ${Buffer.from(`${basic.username}:${basic.password}`).toString('base64')}`;
  Object.assign(headers, dialectHeaders, signatureHeaders(webhook, message.id, body, now));

  let headerBytes = 0;
  for (const [name, value] of Object.entries(headers))
    headerBytes += (headers[name] = toHeaderBytes(value)).length;
  checkRenderedSize(headerBytes, 'headers');
  return {
    method: request.method,
    url,
    headers,
    headerNames: templates.headerNames,
    body,
    answerBytes: webhook.delivery?.successWhen?.length ? LIMITS.judgedBodyBytes : undefined,
    tls: request.tls,
    oauth2: request.oauth2,
    text: message.body,
    password: basic?.password || basic?.username,
  };
}

/** The webhook's own username wins over one in its URL, which leaves the URL either way. */
function takeBasicCredentials(
  webhook: Webhook,
  url: URL,
  lookup: Lookup,
): { username: string; password: string } | undefined {
  let credentials;
  if (url.username || url.password) {
    credentials = { username: percentDecode(url.username), password: percentDecode(url.password) };
    url.username = url.password = '';
  }
  if (webhook.request.username || webhook.request.password) {
    const { username, password } = compiled(webhook);
    credentials = { username: fill(username, lookup), password: fill(password, lookup) };
  }
  if (credentials?.username.includes(':')) {
    throw new TemplateError(
      'The rendered username contains a colon, which Basic authentication cannot carry',
    );
  }
  return credentials;
}
