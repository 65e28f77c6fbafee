import { isJson, type JsonText, readJson, toJson, valueAt } from '../json/index.ts';
import { Field } from '../matching/field.ts';
import { OPERATORS } from '../matching/operators.ts';
import type { DeliveryOptions } from '../webhooks/webhook.ts';
import type { Exchange, ReceivedResponse } from './exchange.ts';

const LONGEST_MESSAGE = 1000;

/**
 * Why the receiver did not take a delivery, or undefined if it did. The message goes to logs and to read
 * keys, so it quotes nothing of the response but its status and what the sender has found safe.
 */
export function faultOfAnswer(
  options: DeliveryOptions | undefined,
  successCodes: number[],
  { response, error, redirect }: Exchange,
): string | undefined {
  if (!response) return error.message.slice(0, LONGEST_MESSAGE).replaceAll('\0', '').toWellFormed();
  const answered = `The receiver answered with status ${response.status}`;
  if (!successCodes.includes(response.status)) {
    return redirect
      ? `${answered}, a redirect to ${redirect}. Redirects are not followed: change the webhook's URL`
      : answered;
  }
  const unmet = options?.successWhen?.find(
    ({ field, operator, value = toJson(null) }) =>
      !OPERATORS[operator].holds(new Field(fieldOf(response, field)), value),
  );
  return unmet && `${answered}, but the condition on ${unmet.field} in delivery.successWhen does not hold`;
}

function fieldOf({ status, headers, body }: ReceivedResponse, field: string): JsonText | undefined {
  const answer = `{"status":${status},"headers":${toJson(headers)},"body":${isJson(body) ? readJson(body) : toJson(body)}}`;
  return valueAt(answer as JsonText, field.split('.'));
}
