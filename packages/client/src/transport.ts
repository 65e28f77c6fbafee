import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError, HooklaneError, NotFoundError, TimeoutError } from './errors.ts';
import { connectionFailure, refusal } from './failures.ts';
import { jsonOf, readJson } from './json.ts';
import { addressOf, type CallOptions, checkTimeout, type ClientOptions } from './options.ts';
import { hadNoEffect, retryDelay } from './retry.ts';

export interface Call extends CallOptions {
  query?: object;
  /** A value, or its JSON text. */
  body?: string | object;
  /** Whether sending it twice does no more than sending it once. Default: true, except for POST. */
  repeatable?: boolean;
  idempotencyKey?: string;
  /** The answer is plain text. */
  text?: boolean;
  /** A status besides 2xx whose body is the answer. */
  alsoAccepts?: number;
}

export type Send = <Answer>(
  method: 'GET' | 'POST' | 'PUT' | 'DELETE',
  path: string,
  call?: Call,
) => Promise<Answer>;

/** A template tag that keeps each value within its own segment of a path. */
export function path(parts: TemplateStringsArray, ...values: string[]): string {
  const segments = values.map((value) => {
    if (typeof value === 'string' && !/^\.{0,2}$/.test(value)) return encodeURIComponent(value);
    throw new TypeError(`${JSON.stringify(value)} cannot be used as an id`);
  });
  return String.raw(parts, ...segments);
}

function queryString(query: object = {}): string {
  const pairs = Object.entries(query)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]): [string, string] => [
      name,
      value instanceof Date ? value.toISOString() : String(value),
    ]);
  return pairs.length === 0 ? '' : `?${new URLSearchParams(pairs)}`;
}

export function createTransport(options: ClientOptions): { base: string; send: Send } {
  const { base, authorization } = addressOf(options);

  async function tryOnce(url: string, init: RequestInit, call: Call): Promise<unknown> {
    const { signal, timeoutMs = options.timeoutMs ?? 30_000 } = call;
    checkTimeout(timeoutMs);
    signal?.throwIfAborted();
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    const timer = setTimeout(abort, timeoutMs);
    signal?.addEventListener('abort', abort);
    let response: Response;
    let text: string;
    try {
      response = await (options.fetch ?? fetch)(url, {
        ...init,
        redirect: 'manual',
        signal: controller.signal,
      });
      text = await response.text();
    } catch (error) {
      signal?.throwIfAborted();
      if (controller.signal.aborted)
        throw new TimeoutError(`No answer from ${base} in ${timeoutMs} ms`, true);
      throw connectionFailure(error, base);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }

    if (!response.ok && response.status !== call.alsoAccepts) throw refusal(response, text, base);
    if (response.status === 204) return undefined;
    try {
      return call.text ? text : readJson(text);
    } catch {
      throw new ApiError(
        response.status,
        `${base} answered ${response.status} without JSON: is it Hooklane's API?`,
      );
    }
  }

  const send: Send = async <Answer>(method: string, route: string, call: Call = {}) => {
    const { signal, idempotencyKey, traceparent, retries = options.retries ?? 4 } = call;
    const { repeatable = method !== 'POST' } = call;
    const body = call.body === undefined ? undefined : jsonOf(call.body);
    const headers = new Headers({
      ...(authorization && { authorization }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(idempotencyKey !== undefined && { 'idempotency-key': idempotencyKey }),
      ...(traceparent && { traceparent }),
    });
    const url = base + route + queryString(call.query);

    for (let retriesMade = 0, mayBeDone = false; ; retriesMade++) {
      try {
        return (await tryOnce(url, { method, headers, body }, call)) as Answer;
      } catch (error) {
        // An earlier try deleted it, and its answer was lost.
        if (mayBeDone && method === 'DELETE' && error instanceof NotFoundError) return undefined as Answer;
        mayBeDone ||= !hadNoEffect(error);
        if (error instanceof HooklaneError) error.idempotencyKey = idempotencyKey;
        const delay = retryDelay(error, { repeatable, retriesMade, random: Math.random() });
        if (delay === undefined || !(retriesMade < retries)) throw error;
        await sleep(delay, undefined, { signal }).catch(() => signal?.throwIfAborted());
      }
    }
  };
  return { base, send };
}
