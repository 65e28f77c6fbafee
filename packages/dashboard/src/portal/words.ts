// How the portal names and explains what the API gives.
import { ApiError } from '../api/request.ts';
import type { Attempt, Delivery, Webhook } from '../api/types.ts';
import type { Resource } from '../api/use-resource.ts';
import { eventNamesOf } from '../webhooks/sample-event.ts';
import { plain } from './plain.ts';

/** The failures whose own message is about the operator's side. */
const OURS: Partial<Record<NonNullable<Delivery['failureReason']>, string>> = {
  blocked: 'We may not call this address. An endpoint has to be on the public internet',
  template: 'We could not make a request from this event',
};

export function problemOf({
  failureReason,
  errorMessage,
}: Pick<Delivery, 'failureReason' | 'errorMessage'>): string {
  return (failureReason && OURS[failureReason]) ?? plain(errorMessage ?? '');
}

export function inPlainWords(attempt: Attempt): Attempt {
  const { errorKind, errorMessage, responseHidden, statusCode } = attempt;
  const failureReason = errorKind === 'blocked' || errorKind === 'template' ? errorKind : null;
  return {
    ...attempt,
    errorMessage: errorMessage && `${problemOf({ failureReason, errorMessage })}.`,
    responseHidden:
      responseHidden && `Your server answered with status ${statusCode}. We show only the status.`,
  };
}

/** The same resource, with a 404 that names what the customer was looking for. */
export function named<Data>(what: string, resource: Resource<Data>): Resource<Data> {
  if (resource.error?.status !== 404) return resource;
  return { ...resource, error: new ApiError(404, `This ${what} was not found`) };
}

/** An endpoint without a description reads back with one made of its method and its host. */
export function descriptionOf({
  description = '',
  request,
}: Pick<Webhook, 'description' | 'request'>): string {
  return description === `${request.method} ${hostOf(request.url)}` ? '' : description;
}

function hostOf(url: string): string {
  return URL.canParse(url) ? new URL(url).hostname : url;
}

export function nameOf(endpoint: Webhook): string {
  return descriptionOf(endpoint) || hostOf(endpoint.request.url);
}

/** The names and patterns that it has chosen, or nothing if it gets every event. */
export function chosenEvents(endpoint: Pick<Webhook, 'events' | 'firehose'>): string[] | undefined {
  return endpoint.firehose || !endpoint.events ? undefined : eventNamesOf(endpoint);
}

export function endpointNameOf({ webhookDescription, name }: Delivery): string {
  return webhookDescription || (name?.replace(/^\w+ /, '') ?? 'A deleted endpoint');
}
