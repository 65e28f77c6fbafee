import { formatBytes, LIMITS } from '../limits.ts';
import type { Exchange, ReceivedResponse } from '../network/index.ts';
import { mapValues } from '../records.ts';
import { MASK } from '../secrets/names.ts';
import { Redactor } from '../secrets/redactor.ts';
import { hiddenPartsOf, safeLocation, safeUrl } from '../secrets/safe-url.ts';
import { signatureHeaderName } from '../signing/sign.ts';
import { fromHeaderBytes } from '../templates/header.ts';
import type { WebhookDefinition } from '../webhooks/webhook.ts';
import type { BuiltRequest } from './build-request.ts';

export interface RecordedRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: string;
  /** Says so if `body` was cut short. */
  note?: string;
}

/** What was said in one attempt, with its secrets masked. */
export interface Transcript {
  request?: RecordedRequest;
  response?: ReceivedResponse;
}

export function transcribe(
  webhook: WebhookDefinition,
  request: BuiltRequest,
  exchange?: Exchange,
  longestBody: number = LIMITS.recordedBodyChars,
): Transcript & { request: RecordedRequest } {
  const redactor = new Redactor();
  redactor.learn(request.password, request.oauth2?.clientSecret, ...(exchange?.credentials ?? []));

  // A signature gives nothing away, and is what somebody debugging a receiver needs to see.
  const signatureName = signatureHeaderName(webhook);
  const { [signatureName]: signature, ...sent } = request.headers;
  const headers = redactor.headers(mapValues(sent, fromHeaderBytes));
  if (signature !== undefined) headers[signatureName] = webhook.secret ? signature : MASK;
  if (request.oauth2) headers.authorization = MASK;
  const url = redactor.url(request.url.href);
  // The whole body is searched for names, since a receiver may echo a secret from beyond the part that is kept.
  const body = request.text && redactor.named(request.text);
  const cut = body !== undefined && body.length > longestBody;

  const recorded: RecordedRequest = {
    method: request.method,
    url: request.url.origin + redactor.known(url.slice(request.url.origin.length)),
    headers: mapValues(headers, (value) => redactor.known(value)),
    body: body && redactor.known(cut ? body.slice(0, longestBody).toWellFormed() : body, cut),
    note: cut ? `Only the start of the body's ${request.body?.length} bytes is shown` : undefined,
  };
  return {
    request: recorded,
    response: exchange?.response && redactResponse(exchange.response, webhook, redactor),
  };
}

function redactResponse(
  response: ReceivedResponse,
  { secret }: WebhookDefinition,
  redactor: Redactor,
): ReceivedResponse {
  // The receiver knows the signing secret too, and may name it in an error.
  if (secret && response.body) redactor.learn(secret.value, secret.previous?.value);
  const headers = redactor.headers(response.headers);
  const body = redactor.named(response.body);
  // More is read than is kept where `delivery.successWhen` has to see it.
  if (response.body.length <= LIMITS.responseBytes)
    return withoutKnown({ ...response, headers, body }, redactor);
  const note = `The body was cut short after ${formatBytes(LIMITS.responseBytes)}.`;
  return withoutKnown(
    { ...response, headers, body: body.slice(0, LIMITS.responseBytes).toWellFormed(), note },
    redactor,
  );
}

function withoutKnown(response: ReceivedResponse, redactor: Redactor): ReceivedResponse {
  return {
    ...response,
    reason: redactor.known(response.reason),
    headers: mapValues(response.headers, (value) => redactor.known(value)),
    body: redactor.known(response.body, response.note !== undefined),
  };
}

/** For logs and for callers who may not manage the webhook: without the URL's path and query, or their echoes. */
export function safeTranscript({ request, response }: Transcript): Transcript {
  if (!request) return { response };
  const redactor = new Redactor();
  redactor.learn(...hiddenPartsOf(request.url));
  const safe = response && withoutKnown(response, redactor);
  const location = response?.headers.location;
  if (safe && location) safe.headers.location = safeLocation(location, request.url);
  return { request: { ...request, url: safeUrl(request.url) }, response: safe };
}
