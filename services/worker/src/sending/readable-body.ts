import { isUtf8 } from 'node:buffer';
import type { Transform } from 'node:stream';
import zlib from 'node:zlib';
import { formatBytes } from '@hooklane/core';
import iconv from 'iconv-lite';

export const tooLong = (limit: number): string => `The body was cut short after ${formatBytes(limit)}.`;

/** Control characters other than tabs and line breaks. Postgres cannot store NUL; the rest upset terminals. */
const CONTROLS = /[^\P{Cc}\t\n\r]/gu;
const REPLACEMENT = '\uFFFD';
/** Text with a greater share of unreadable characters is taken for binary. */
const BINARY_SHARE = 0.3;

export function withoutControls(text: string): string {
  return text.replace(CONTROLS, REPLACEMENT);
}

let lastDecompression: Promise<Buffer> = Promise.resolve(Buffer.alloc(0));

/** Undoes a Content-Encoding, stopping once there is enough to keep. Adds to `notes` what went wrong. */
export function decompress(
  bytes: Buffer,
  encoding: string,
  limit: number,
  notes: Set<string>,
): Promise<Buffer> {
  // A few bytes of Brotli can make its decoder fill a window of 16 MiB, so answers take turns.
  return (lastDecompression = lastDecompression.then(() => decompressNow(bytes, encoding, limit, notes)));
}

async function decompressNow(
  bytes: Buffer,
  encoding: string,
  limit: number,
  notes: Set<string>,
): Promise<Buffer> {
  const decompressor = decompressorFor(encoding.trim().toLowerCase(), bytes);
  if (!decompressor) return bytes;
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of decompressor.end(bytes) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limit) break;
    }
  } catch {
    // Input that we cut short ourselves is bound to end badly, and already has its note.
    if (notes.size === 0) notes.add('The body could not be decompressed.');
    if (size === 0) return bytes;
  }
  if (size > limit) notes.add(tooLong(limit));
  return Buffer.concat(chunks, Math.min(size, limit));
}

function decompressorFor(encoding: string, bytes: Buffer): Transform | undefined {
  if (encoding === 'gzip' || encoding === 'x-gzip') return zlib.createGunzip();
  if (encoding === 'br') return zlib.createBrotliDecompress();
  if (encoding !== 'deflate') return undefined;
  // Some servers leave out the zlib header, whose first byte ends in 8.
  return ((bytes[0] ?? 0) & 0x0f) === 8 ? zlib.createInflate() : zlib.createInflateRaw();
}

/** Decodes a body by its byte-order mark or declared charset, else as UTF-8. Adds to `notes` what was lost. */
export function toText(bytes: Buffer, contentType: string | undefined, notes: Set<string>): string {
  const charset = charsetOf(bytes, contentType);
  // A decoder that is never ended holds back a last character that was cut in two.
  const decoded =
    charset === 'utf-8' && isUtf8(bytes)
      ? bytes.toString().replace(/^\uFEFF/, '')
      : decodeAs(bytes, charset, notes.size === 0);
  const text = withoutControls(decoded);
  if (!text.includes(REPLACEMENT)) return text;

  const unreadable = text.split(REPLACEMENT).length - 1;
  if (unreadable > text.length * BINARY_SHARE) {
    notes.add('The body is binary and was not kept.');
    return '';
  }
  notes.add(`Bytes that are not ${charset} text were replaced with ${REPLACEMENT}.`);
  return text;
}

function decodeAs(bytes: Buffer, charset: iconv.Encoding, isWhole: boolean): string {
  const decoder = iconv.getDecoder(charset);
  return (decoder.write(bytes) + ((isWhole && decoder.end()) || '')).toWellFormed();
}

function charsetOf(bytes: Buffer, contentType = ''): iconv.Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const declared = /;\s*charset\s*=\s*"?([\w.:-]{1,40})/i.exec(contentType)?.[1]?.toLowerCase();
  // iconv-lite also knows these names, which are no character sets.
  if (!declared || /^(binary|hex|base64)$/.test(declared)) return 'utf-8';
  return iconv.encodingExists(declared) ? declared : 'utf-8';
}
