import { type Attempt, type Delivery, type DeliveryDetail, type Event, jsonTextOf } from '@hooklane/client';
import { indentedTokens, type JsonText, valueAt } from '@hooklane/core';
import { type Cell, print, printFields, printText, time } from './output.ts';

export const DELIVERY_HEAD = ['UUID', 'CREATED', 'STATUS', 'ATTEMPTS', 'EVENT', 'WEBHOOK', 'ERROR'];

const errorOf = ({ failureReason, errorMessage }: Delivery): string =>
  [failureReason, errorMessage].filter(Boolean).join(': ');

export function deliveryRow(delivery: Delivery): Cell[] {
  const { uuid, createdAt, status, attemptsMade, eventName, webhookDescription, webhookUuid } = delivery;
  return [
    uuid,
    time(createdAt),
    status,
    attemptsMade,
    eventName,
    webhookDescription || webhookUuid,
    errorOf(delivery),
  ];
}

function printMessage(
  arrow: string,
  start: string,
  { headers, body, note }: { headers: Record<string, string>; body?: string; note?: string },
): void {
  print(
    `  ${arrow} ${start}`,
    ...Object.entries(headers).map(([name, value]) => `  ${arrow} ${name}: ${value}`),
  );
  if (body) printText(body, `  ${arrow} `);
  if (note) print(`  (${note})`);
}

function printAttempt(attempt: Attempt, inFull: boolean): void {
  const { number, startedAt, durationMs, statusCode, errorKind, errorMessage, request, response } = attempt;
  const outcome = [statusCode ?? errorKind, errorMessage].filter(Boolean).join(': ');
  print(`Attempt ${number}  ${time(startedAt)}  ${durationMs} ms  ${outcome}`);
  if (!inFull) return;
  if (attempt.erased) print('  (Its request and response were erased.)');
  if (request) printMessage('>', `${request.method} ${request.url}`, request);
  if (response) printMessage('<', `${response.status} ${response.reason}`, response);
  if (attempt.responseHidden) print(`  (${attempt.responseHidden})`);
}

/** From the answer's own text, which has every digit. */
export function printPayload(answer: DeliveryDetail | Event): void {
  if (answer.erased) return print('', 'The payload was erased.', '');
  print('', 'Payload');
  printText([...indentedTokens(valueAt(jsonTextOf(answer) as JsonText, ['payload'])!)].join(''), '  ');
  print('');
}

/** Only the last attempt is shown with its request and response, unless `all` is set. */
export function printDelivery(delivery: DeliveryDetail, all = false): void {
  printFields({
    UUID: delivery.uuid,
    Status: delivery.status + (delivery.test ? ' (a test)' : ''),
    Error: errorOf(delivery),
    Event: `${delivery.eventName} (${delivery.eventId})`,
    Target: delivery.target,
    Webhook: [delivery.webhookUuid, delivery.webhookDescription].filter(Boolean).join('  '),
    Created: time(delivery.createdAt),
    Finished: time(delivery.finishedAt),
    'Next attempt': time(delivery.nextAttemptAt),
  });
  printPayload(delivery);
  if (delivery.attempts.length === 0) print('No attempt has been made.');
  for (const attempt of delivery.attempts) printAttempt(attempt, all || attempt === delivery.attempts.at(-1));
}
