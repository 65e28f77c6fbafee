import http, { type ClientRequest, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import { LIMITS, type OutgoingRequest } from '@hooklane/core';
import got, { type Method, type Request, type RequestFunction } from 'got';
import type { Deadline } from './deadline.ts';
import type { RawResponse } from './describe-response.ts';
import { refusedWrite } from './early-answer.ts';
import { classify, codeOf, SendFailure } from './failure.ts';
import { type PooledRequestOptions, retire } from './pool.ts';
import { tooLong } from './readable-body.ts';
import { MAX_HEADER_BYTES, tidyNextResponse } from './tidy-head.ts';

const LARGE_BODY_BYTES = 64 * 1024;
const TOO_LARGE =
  '. It had not read the whole body, which may be too large for it: raise its limit, or send less';

/** A stream is never retried and lets us stop reading. The deadline stands in for `timeout` and `signal`. */
const client = got.extend({
  isStream: true,
  followRedirect: false,
  decompress: false,
  throwHttpErrors: false,
  allowGetBody: true,
  headers: { 'user-agent': undefined },
  handlers: [
    (options, next) => {
      // got starts its native options by spreading this object. With its default keys, V8 then builds a chain
      // of some thirty new hidden classes for every request, which is about half of all that got costs.
      options.cacheOptions = {};
      return next(options);
    },
  ],
});

/** How a request gets onto a connection. */
export type Transport = Pick<PooledRequestOptions, 'agent' | 'path' | 'poolKey' | 'open'>;

/** Resolves once there is memory for a large answer. */
export type AwaitMemory = () => Promise<void>;

/**
 * Sends one request, once. It resolves if a status arrived, whatever became of the body, and otherwise
 * rejects. By then the exchange is over: the connection is either idle or destroyed.
 */
export function roundTrip(
  request: OutgoingRequest,
  transport: Transport,
  deadline: Deadline,
  awaitMemory?: AwaitMemory,
): Promise<RawResponse> {
  const { method, url, headers, headerNames, body, answerBytes: limit = LIMITS.responseBytes } = request;
  const isLarge = (body?.length ?? 0) > LARGE_BODY_BYTES;
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    let outgoing: ClientRequest | undefined;
    let head: IncomingMessage | undefined;
    let settled = false;

    function settle(keepConnection: boolean): boolean {
      if (settled) return false;
      settled = true;
      unwatch();
      if (!keepConnection) stream.destroy();
      return true;
    }

    function answer(message: IncomingMessage, cutShort?: string): void {
      const status = message.statusCode ?? 0;
      // A receiver may answer before it has read the request, whose rest must not follow in the background.
      if (!settle(!cutShort && status >= 200 && outgoing?.writableFinished === true)) return;
      if (status < 100)
        reject(new SendFailure('invalid_response', `${url.host} answered with status ${status}`));
      else resolve({ head: message, bytes: Buffer.concat(chunks, Math.min(size, limit)), cutShort, limit });
    }

    function collect(chunk: Buffer): void {
      if (settled) return;
      chunks.push(chunk);
      size += chunk.length;
      if (head && size > limit) answer(head, tooLong(limit));
      else if (awaitMemory && size > LIMITS.responseBytes) {
        stream.pause();
        awaitMemory().then(() => stream.resume(), fail);
      }
    }

    function fail(error: unknown): void {
      if (head) {
        // What arrived together with the fault has not been passed on yet.
        const unread = head.read() as Buffer | null;
        if (unread) collect(unread);
        answer(head, whyBodyEnded(error));
      } else if (settle(false)) {
        const { kind, message } = classify(error, url.host);
        const isReset = kind === 'connection_reset';
        const hint = isReset && refusedWrite(outgoing?.socket) && isLarge ? TOO_LARGE : '';
        reject(new SendFailure(kind, message + hint, isReset && outgoing?.reusedSocket));
      }
    }

    function leaveHttp(message: IncomingMessage, socket: Socket): void {
      socket.destroy();
      answer(message, 'The receiver switched to another protocol, so the connection was closed.');
    }

    // Node copies its options several times over, so it gets these few and not all of got's.
    const start: RequestFunction = (_url, options) => {
      deadline.throwIfEnded();
      const native: PooledRequestOptions = {
        method,
        headers: headerNames?.size ? spelt(options.headers, headerNames) : options.headers,
        maxHeaderSize: MAX_HEADER_BYTES,
        agent: transport.agent,
        path: transport.path,
        poolKey: transport.poolKey,
        open: transport.open,
      };
      outgoing = http.request(native).on('error', fail).on('upgrade', leaveHttp).on('connect', leaveHttp);
      outgoing.on('socket', (socket) => {
        if (deadline.confirm()) tidyNextResponse(socket);
        else socket.destroy();
      });
      // A receiver that refuses a body unread is about to close, whatever its headers say.
      outgoing.on('response', ({ statusCode = 0, socket }) => {
        if (statusCode === 413 || (statusCode >= 300 && isLarge)) retire(socket);
      });
      return outgoing;
    };

    deadline.throwIfEnded();
    // got refuses a body on HEAD. The method on the wire is the one in `start`.
    const gotMethod = (method === 'HEAD' ? 'GET' : method) as Method;
    const stream = client(url, { method: gotMethod, headers, body, request: start }) as unknown as Request;
    stream.on('error', fail);
    stream.on('response', (message: IncomingMessage) => (head = message));
    stream.on('data', collect);
    stream.on('end', () => head && answer(head));
    if (!body) stream.end();
    const unwatch = deadline.watch(fail);
  });
}

/** got has put every name in lower case, which some receivers do not accept. */
function spelt(headers: object | undefined, names: ReadonlyMap<string, string>): OutgoingHttpHeaders {
  return Object.fromEntries(
    Object.entries(headers ?? {}).map(([name, value]) => [names.get(name) ?? name, value]),
  );
}

function whyBodyEnded(error: unknown): string {
  if (!(error instanceof SendFailure)) return `The body was broken or incomplete (${codeOf(error)}).`;
  return `The body was cut short ${error.kind === 'timeout' ? 'at the timeout' : 'when the request was cancelled'}.`;
}
