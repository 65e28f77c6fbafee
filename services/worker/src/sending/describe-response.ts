import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { ReceivedResponse } from '@hooklane/core';
import { decompress, toText, withoutControls } from './readable-body.ts';

const MAX_KEPT_HEADER_BYTES = 16 * 1024;
const MAX_REASON_LENGTH = 200;

/** A response as it came off the wire. */
export interface RawResponse {
  head: IncomingMessage;
  bytes: Buffer;
  /** Why reading stopped before the end. */
  cutShort: string | undefined;
  /** The most bytes to keep, also after decompressing. */
  limit: number;
}

/** Turns whatever a receiver sent into a bounded record that Postgres can store and a person can read. */
export async function describeResponse({
  head,
  bytes,
  cutShort,
  limit,
}: RawResponse): Promise<ReceivedResponse> {
  const notes = new Set<string>();
  if (cutShort) notes.add(cutShort);
  const encoding = head.headers['content-encoding'];
  const plain = encoding && bytes.length > 0 ? await decompress(bytes, encoding, limit, notes) : bytes;
  const response: ReceivedResponse = {
    status: head.statusCode ?? 0,
    reason: headerText((head.statusMessage ?? '').slice(0, MAX_REASON_LENGTH)),
    httpVersion: head.httpVersion,
    body: plain.length > 0 ? toText(plain, head.headers['content-type'], notes) : '',
    headers: keptHeaders(head.headers, notes),
  };
  if (notes.size > 0) response.note = [...notes].join(' ');
  return response;
}

function keptHeaders(headers: IncomingHttpHeaders, notes: Set<string>): Record<string, string> {
  const kept: Record<string, string> = {};
  let room = MAX_KEPT_HEADER_BYTES;
  for (const [name, values = ''] of Object.entries(headers)) {
    const value = typeof values === 'string' ? values : values.join(', ');
    if (name.length + value.length > room) {
      notes.add(`Headers beyond ${MAX_KEPT_HEADER_BYTES / 1024} KiB were left out.`);
    } else {
      room -= name.length + value.length;
      kept[name] = headerText(value);
    }
  }
  return kept;
}

/** Node reads headers as latin1, while most servers that go beyond ASCII send UTF-8. */
function headerText(latin1: string): string {
  if (!/[^ -~]/.test(latin1)) return latin1;
  const bytes = Buffer.from(latin1, 'latin1');
  return withoutControls(isUtf8(bytes) ? bytes.toString() : latin1);
}
