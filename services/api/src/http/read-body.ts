import type { IncomingMessage } from 'node:http';
import type { Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import {
  charsetOf,
  decodeText,
  formatBytes,
  type JsonText,
  readJson,
  TooLargeError,
  UnreadableError,
} from '@hooklane/core';
import { HttpError } from './errors.ts';
import type { Call, Route } from './route.ts';

type BodyRules = NonNullable<Route['body']>;
type Limit = NonNullable<BodyRules['limit']>;

const SMALL_BODY: Limit = { bytes: 64 * 1024, of: 'request' };

const DECOMPRESSORS = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

type Body = Pick<Call, 'json' | 'text'>;

export const NO_BODY: Body = { json: '{}' as JsonText, text: '{}' };

export async function readBody(
  request: IncomingMessage,
  { optional, limit = SMALL_BODY }: Pick<BodyRules, 'optional' | 'limit'>,
): Promise<Body> {
  const bytes = await readBytes(request, limit);
  if (bytes.length === 0) {
    if (optional) return NO_BODY;
    throw new UnreadableError('The request has no body: send JSON, with Content-Type: application/json');
  }
  const type = request.headers['content-type'];
  if (!type || !/^\s*application\/([\w.-]+\+)?json\s*(;|$)/i.test(type)) {
    const given = type ? `The Content-Type is ${type.slice(0, 100)}` : 'The Content-Type header is missing';
    throw new HttpError(415, `${given}: send Content-Type: application/json`);
  }
  const text = decodeText(bytes, charsetOf(type));
  return { json: readJson(text), text };
}

/** Stops at the limit, before and after decompression. The rest is discarded, so that the client can read the answer. */
export function readBytes(request: IncomingMessage, limit: Limit): Promise<Buffer> {
  const tooLarge = (): Error =>
    new TooLargeError(`The ${limit.of} is larger than the limit of ${formatBytes(limit.bytes)}`);
  if (Number(request.headers['content-length']) > limit.bytes) throw tooLarge();
  const encoding = request.headers['content-encoding']?.trim().toLowerCase() || 'identity';
  const decompressor = DECOMPRESSORS.get(encoding)?.();
  if (!decompressor && encoding !== 'identity') {
    throw new HttpError(
      415,
      `The Content-Encoding ${encoding.slice(0, 100)} is not supported: use gzip, deflate or br`,
    );
  }

  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    let sent = 0;
    function fail(error: Error): void {
      chunks.length = 0;
      request.unpipe().removeAllListeners('data').resume();
      decompressor?.destroy();
      reject(error);
    }
    request.on('error', () => fail(new UnreadableError('The request ended before its body did')));
    if (decompressor) {
      request.on('data', ({ length }: Buffer) => (sent += length) > limit.bytes && fail(tooLarge()));
      decompressor.on('error', () => fail(new UnreadableError(`The body is not valid ${encoding} data`)));
    }
    (decompressor ? request.pipe(decompressor) : request)
      .on('data', (chunk: Buffer) =>
        (size += chunk.length) > limit.bytes ? fail(tooLarge()) : chunks.push(chunk),
      )
      .on('end', () => resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)));
  });
}
