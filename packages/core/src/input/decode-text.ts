import { TextDecoder } from 'node:util';
import iconv from 'iconv-lite';
import { UnreadableError } from '../errors.ts';

const BYTE_ORDER_MARKS: [encoding: string, mark: number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

const STRICT_DECODERS = new Map(
  ['utf-8', 'utf-16le', 'utf-16be'].map((name) => [name, new TextDecoder(name, { fatal: true })]),
);

/**
 * Bytes to text, by the byte-order mark, else the declared charset, else as UTF-8. Bytes that do not fit
 * the encoding are an error, never a replacement character.
 */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  const encoding = detectEncoding(bytes) ?? (charset || 'utf-8').toLowerCase().replace(/^utf8$/, 'utf-8');
  const text = decode(bytes, encoding);
  if (text !== undefined) return text;
  throw new UnreadableError(
    encoding === 'utf-8'
      ? `The text is not valid UTF-8 (line ${firstBadLine(bytes)}): save it as UTF-8, or declare its charset`
      : `The text is not valid ${encoding.toUpperCase()}`,
  );
}

/** The encoding that the first four bytes of a text show, if they show one. */
export function detectEncoding(bytes: Uint8Array): string | undefined {
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));
  if (marked) return marked[0];
  // JSON and settings files start with an ASCII character, which UTF-16 pairs with a zero byte.
  if (bytes[0] === 0 && bytes[1]) return 'utf-16be';
  if (bytes[0] && bytes[1] === 0) return 'utf-16le';
  return undefined;
}

function decode(bytes: Uint8Array, encoding: string): string | undefined {
  const strict = STRICT_DECODERS.get(encoding);
  if (strict) {
    try {
      return strict.decode(bytes);
    } catch {
      return undefined;
    }
  }
  if (!iconv.encodingExists(encoding) || /hex|base\W*64/.test(encoding)) {
    throw new UnreadableError(`The charset ${JSON.stringify(encoding)} is not supported: use UTF-8`);
  }
  const text = iconv.decode(Buffer.from(bytes), encoding);
  return text.includes('\uFFFD') ? undefined : text;
}

function firstBadLine(bytes: Uint8Array): number {
  const repaired = Buffer.from(Buffer.from(bytes).toString());
  let line = 1;
  for (let at = 0; at < bytes.length && bytes[at] === repaired[at]; at++) if (bytes[at] === 0x0a) line++;
  return line;
}
