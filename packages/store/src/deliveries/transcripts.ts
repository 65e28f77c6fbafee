/**
 * How what was said in an attempt is stored, with no byte kept twice.
 *
 * Where a body holds an event's payload, the record points at the event. Any other large body is a part of its
 * own, which every attempt that sent it shares. So is the whole record of a batch. Each is compressed, then sealed.
 */
import { randomUUID } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { JsonText, Keyring, RecordedRequest, Transcript } from '@hooklane/core';
import { createCodec } from '../deflate.ts';

/** Text, or the first characters of the payload of the nth event. */
type Piece = string | [event: number, length: number];

export interface TranscriptRecord extends Omit<Transcript, 'request'> {
  /** The body is `true` where it is the attempt's part. */
  request?: Omit<RecordedRequest, 'body'> & { body?: string | Piece[] | true };
  /** The events that a batch's pieces count. Otherwise there is one: the delivery's own. */
  events?: string[];
}

export interface SealedTranscript {
  record?: Buffer;
  part?: { id: string; eventUuid: string; sealed: Buffer };
}

export interface SentEvent {
  uuid: string;
  payload: JsonText;
}

/** A record that starts with another byte is plain JSON. */
const COMPRESSED = Buffer.of(1);

/** What most records say. Stored records depend on every character of it, so it must never change. */
const COMMON_TEXT =
  '"server":"cloudflare","server":"nginx","vary":"Accept-Encoding","cache-control":"no-cache","etag":"W/\\"",' +
  '"x-powered-by":"Express","x-request-id":"","strict-transport-security":"max-age=31536000; includeSubDomains",' +
  '"content-type":"text/plain; charset=utf-8","content-type":"text/html; charset=utf-8","traceparent":"00-",' +
  '"authorization":"**********","note":"Only the start of the body\'s  bytes is shown","status":204,"reason":"No Content",' +
  '"status":500,"reason":"Internal Server Error","status":503,"reason":"Service Unavailable","events":["' +
  'Mon, Tue, Wed, Thu, Fri, Sat, Sun, Jan 20 Feb 20 Mar 20 Apr 20 May 20 Jun 20 Jul 20 Aug 20 Sep 20 Oct 20 Nov 20 Dec 20' +
  '{"request":{"method":"POST","url":"https://","url":"http://127.0.0.1:/webhooks/","headers":{"accept":"*/*",' +
  '"user-agent":"Hooklane/0.1.0","content-type":"application/json","webhook-id":"01","webhook-timestamp":"1",' +
  '"webhook-signature":"v1,="},"body":["{\\"type\\":\\"\\",\\"timestamp\\":\\"20Z\\",\\"data\\":",[0,],"}"]},' +
  '"response":{"status":200,"reason":"OK","httpVersion":"1.1","headers":{"date":" GMT","connection":"keep-alive",' +
  '"keep-alive":"timeout=5","transfer-encoding":"chunked","content-length":"0"},"body":""}}';

const codec = createCodec(Buffer.from(COMMON_TEXT));

/** A body with more text of its own than this becomes a part. */
const LONGEST_OWN_TEXT = 400;

/** The start by which a payload is looked for. A shorter one is cheaper to repeat. */
const PROBE_CHARS = 32;

export function sealTranscript(
  keyring: Keyring,
  transcript: Transcript,
  events: SentEvent[],
): SealedTranscript {
  const [first] = events as [SentEvent];
  const { request } = transcript;
  const pieces = request?.body ? piecesOf(request.body, events) : undefined;
  const withBody = (body?: Piece[] | true): TranscriptRecord =>
    request && body ? { ...transcript, request: { ...request, body } } : transcript;

  if (events.length > 1) {
    const used = (pieces?.findLast((piece) => typeof piece !== 'string')?.[0] ?? -1) + 1;
    const record = { ...withBody(pieces), events: events.slice(0, used).map(({ uuid }) => uuid) };
    return { part: { id: randomUUID(), eventUuid: first.uuid, sealed: sealRecord(keyring, record) } };
  }
  const ownText =
    pieces?.reduce((sum, piece) => sum + (typeof piece === 'string' ? piece.length : 0), 0) ?? 0;
  if (!request?.body || ownText <= LONGEST_OWN_TEXT) return { record: sealRecord(keyring, withBody(pieces)) };
  return {
    record: sealRecord(keyring, withBody(true)),
    part: {
      id: keyring.digest(first.uuid + request.body).toString('hex', 0, 16),
      eventUuid: first.uuid,
      sealed: keyring.seal(
        deflateRawSync(request.body, { level: 4, dictionary: dictionaryOf(first.payload) }),
      ),
    },
  };
}

export function sealRecord(keyring: Keyring, record: TranscriptRecord): Buffer {
  return keyring.seal(Buffer.concat([COMPRESSED, codec.deflate(Buffer.from(JSON.stringify(record)))]));
}

export function openRecord(keyring: Keyring, sealed: Buffer): TranscriptRecord {
  const bytes = keyring.openBytes(sealed);
  return JSON.parse(
    (bytes[0] === COMPRESSED[0] ? codec.inflate(bytes.subarray(1)) : bytes).toString(),
  ) as TranscriptRecord;
}

/** `payloads` are those of the record's events. Undefined if something that it needs is gone. */
export function transcriptOf(
  keyring: Keyring,
  { request, response }: TranscriptRecord,
  part: Buffer | undefined,
  payloads: (JsonText | undefined)[],
): Transcript | undefined {
  if (request?.body === undefined || typeof request.body === 'string')
    return { request, response } as Transcript;
  if (payloads.includes(undefined)) return undefined;
  const body =
    request.body === true
      ? part &&
        inflateRawSync(keyring.openBytes(part), { dictionary: dictionaryOf(payloads[0] ?? '') }).toString()
      : request.body
          .map((piece) => (typeof piece === 'string' ? piece : payloads[piece[0]]?.slice(0, piece[1])))
          .join('');
  return body === undefined ? undefined : { request: { ...request, body }, response };
}

/** A rendered body mostly repeats its payload, if in another form. */
function dictionaryOf(payload: string): Buffer {
  return Buffer.from(payload.slice(0, 16_384));
}

function piecesOf(body: string, events: SentEvent[]): Piece[] {
  const pieces: Piece[] = [];
  let done = 0;
  for (const [index, { payload }] of events.entries()) {
    const at = payload.length < PROBE_CHARS ? -1 : body.indexOf(payload.slice(0, PROBE_CHARS), done);
    // A body that was cut short ends with the start of a payload.
    const length = Math.min(payload.length, body.length - at);
    if (at === -1 || !body.startsWith(payload.slice(0, length), at)) continue;
    pieces.push(body.slice(done, at), [index, length]);
    done = at + length;
  }
  return [...pieces, body.slice(done)];
}
