// Reads an HTTP exchange as an answer. No other part of a lane knows a status code or a header.
import { dialectOf } from '../dialects/registry.ts';
import { type Exchange, faultOfAnswer } from '../network/index.ts';
import type { WebhookDefinition } from '../webhooks/webhook.ts';
import type { Answer } from './answer.ts';

/** A batch that gets one of these may be refused for one of its events, or for its size. */
const SPLITTING_CODES = [400, 413, 422];

/** `count` is the number of deliveries in the request. */
export function answerOfExchange(
  exchange: Exchange,
  webhook: Pick<WebhookDefinition, 'dialect' | 'delivery'>,
  { successCodes, count, now }: { successCodes: number[]; count: number; now: number },
): Answer {
  const error = faultOfAnswer(webhook.delivery, successCodes, exchange);
  if (error === undefined) return { kind: 'taken' };
  if (exchange.error) {
    const { kind, reusedConnection } = exchange.error;
    if (kind === 'blocked' || kind === 'template') return { kind: 'not sent', error, reason: kind };
    // A reset destroys its kept-alive connection, so these excuses run out with the pool.
    return { kind: kind === 'aborted' || reusedConnection ? 'interrupted' : 'retry', error };
  }

  const { status, headers } = exchange.response;
  if (count > 1 && SPLITTING_CODES.includes(status)) return { kind: 'split', error };
  if (status === 410 && dialectOf(webhook).honoursGone)
    return { kind: 'gone', error, why: 'The receiver answered 410 Gone' };
  if (webhook.delivery?.finalCodes?.includes(status)) return { kind: 'refused', error };
  const slowsDown = status === 429 || (status === 503 && headers['retry-after'] !== undefined);
  return {
    kind: slowsDown ? 'slow down' : 'retry',
    error,
    afterMs: readRetryAfter(headers['retry-after'], now),
  };
}

function readRetryAfter(header: string | undefined, now: number): number | undefined {
  const value = header?.trim() ?? '';
  // Seconds should be whole, but come with fractions, with a unit, and twice where a proxy adds its own.
  const seconds = /^(\d+(?:\.\d*)?|\.\d+) ?(?:s|secs?|seconds?)?(?:,|$)/i.exec(value)?.[1];
  if (seconds) return Math.ceil(Number(seconds)) * 1000;
  // An HTTP date starts with its day's name, and is in GMT even in the old form that does not say so.
  const httpDate = /^(mon|tue|wed|thu|fri|sat|sun).* \d\d:\d\d:\d\d/i.test(value);
  if (!httpDate && !/^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/.test(value)) return undefined;
  const time = Date.parse(/(GMT|UTC|Z|[+-]\d\d:?\d\d)$/.test(value) ? value : `${value} GMT`);
  return Number.isNaN(time) ? undefined : time - now;
}
