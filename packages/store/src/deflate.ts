// Raw deflate. Most inputs are about a kilobyte, for which zlib's usual tables and buffers cost more than the work.
import { deflateRawSync, inflateRawSync } from 'node:zlib';

const SMALL_BYTES = 3500;

/** Node takes a buffer of this size from its pool. */
const SMALL_CHUNK = 2048;

export function deflate(bytes: Buffer, dictionary?: Buffer): Buffer {
  return bytes.length + (dictionary?.length ?? 0) < SMALL_BYTES
    ? deflateRawSync(bytes, { level: 1, dictionary, windowBits: 12, memLevel: 3, chunkSize: SMALL_CHUNK })
    : deflateRawSync(bytes, { level: 1, dictionary });
}

export function inflate(bytes: Buffer, dictionary?: Buffer): Buffer {
  return inflateRawSync(bytes, {
    dictionary,
    chunkSize: bytes.length < SMALL_CHUNK ? SMALL_CHUNK : undefined,
  });
}
