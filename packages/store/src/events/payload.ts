// Postgres leaves a row under 2 kB as it is, and most payloads are smaller. So they are compressed here.
import type { JsonText } from '@hooklane/core';
import { createCodec } from '../deflate.ts';

/** With neither, it has been erased. */
export interface StoredPayload {
  payload?: JsonText | null;
  packed?: Buffer | null;
}

const SMALLEST_PACKED = 256;

const codec = createCodec();

/** SQL for the size of an event's payload as it is sent. */
export const PAYLOAD_BYTES = 'coalesce(payload_bytes, octet_length(payload), 0)';

export function packPayload(payload: JsonText): StoredPayload & { bytes: number } {
  const bytes = Buffer.from(payload);
  const packed = bytes.length >= SMALLEST_PACKED ? codec.deflate(bytes) : bytes;
  return packed.length < bytes.length ? { packed, bytes: bytes.length } : { payload, bytes: bytes.length };
}

export function unpackPayload({ payload, packed }: StoredPayload): JsonText | undefined {
  return packed ? (codec.inflate(packed).toString() as JsonText) : (payload ?? undefined);
}
