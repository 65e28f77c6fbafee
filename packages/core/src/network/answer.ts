import { type JsonText, readJson, select, type Selection, toJson, valueAt } from '../json/index.ts';
import { TooLargeError } from '../errors.ts';
import { formatBytes, LIMITS } from '../limits.ts';
import { Field } from '../matching/field.ts';
import { type Condition, examiner } from '../matching/rules.ts';
import type { DeliveryOptions } from '../webhooks/webhook.ts';
import type { Exchange, ReceivedResponse } from './exchange.ts';

const LONGEST_MESSAGE = 1000;

const FIELD = /^(?:status$|(headers)([.[].+)|(body)([.[].+)?$)/s;

export function answerFieldFault(field: string): string | undefined {
  return FIELD.test(field) ? undefined : 'must be status, headers.*, body or body.*';
}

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
  if (successCodes.includes(response.status)) {
    const unmet = options?.successWhen && unmetCondition(options.successWhen, response);
    return unmet && `${answered}, but ${unmet}`;
  }
  if (redirect)
    return `${answered}, a redirect to ${redirect}. Redirects are not followed: change the webhook's URL`;
  if (response.status === 413)
    return `${answered}: the body is too large for it. Raise its limit, or send less with a body template`;
  return answered;
}

function unmetCondition(conditions: Condition[], response: ReceivedResponse): string | undefined {
  const json = jsonIn(response.body);
  const body = json ?? toJson(response.body.trim());
  const text = new Field(toJson(response.body));
  const fields = new Map<string, Field>();
  const { holds } = examiner((name, operator) => {
    // Whoever searches the whole body means its text, whether or not that is JSON.
    if (name === 'body' && /contains|regexp/.test(operator)) return text;
    if (!fields.has(name)) fields.set(name, new Field(valueIn(response, body, name)));
    return fields.get(name) as Field;
  }, body.length);
  try {
    const unmet = conditions.find((condition) => !holds(condition));
    if (!unmet) return undefined;
    const unread = !json && /^body./s.test(unmet.field);
    const cause = unread
      ? `: the body is not whole JSON of at most ${formatBytes(LIMITS.judgedBodyBytes)}`
      : '';
    return `the condition on ${unmet.field} in delivery.successWhen does not hold${cause}`;
  } catch (error) {
    if (error instanceof TooLargeError)
      return 'the body is too large for the conditions in delivery.successWhen';
    throw error;
  }
}

function valueIn({ status, headers }: ReceivedResponse, body: JsonText, field: string): Selection {
  const [, , headerPath, inBody, bodyPath = ''] = FIELD.exec(field) ?? [];
  if (inBody) return select((steps) => valueAt(body, steps), bodyPath);
  if (headerPath) return select((steps) => valueAt(toJson(headers), steps), headerPath.toLowerCase());
  return toJson(status);
}

function jsonIn(text: string): JsonText | undefined {
  try {
    return readJson(text);
  } catch {
    return undefined;
  }
}
