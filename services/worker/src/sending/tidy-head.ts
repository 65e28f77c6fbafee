/**
 * A receiver that said 200 has taken the delivery, however sloppy its headers. Node's parser would throw the
 * status away with them, and its lenient mode neither takes all that curl does nor says when it was needed.
 * So an untidy head is rewritten before the parser sees it, and its connection is closed afterwards.
 */
import type { Socket } from 'node:net';
import { retire } from './pool.ts';

/** Four times Node's limit. Headers beyond it are dropped. */
export const MAX_HEADER_BYTES = 64 * 1024;
/** Where curl gives up too. */
const LONGEST_HEAD = 300 * 1024;

const NAME = "[\\w!#$%&'*+.^`|~-]+";
const TIDY = new RegExp(
  `^HTTP/1\\.[01] \\d{3}(?: [\\t -~]*)?\\r\\n(?:${NAME}:[\\t -~\\x80-\\xff]*\\r\\n)*\\r\\n$`,
);
const HEADER = new RegExp(`^(${NAME})[ \\t]*:(.*)$`, 's');
const STATUS_LINE = /^(?:\xef\xbb\xbf)?\s*HTTP\/(\d(?:\.\d)?)[ \t]+(\d{3})(?!\d)([^\n]*)/i;
const INTERIM = /^HTTP\/1\.\d 1(?!01)/;
const FRAMING = /^(?:content-length|transfer-encoding):.*/gim;
const PLAIN_FRAMING = /^(content-length: *\d{1,15}|transfer-encoding: *chunked)$/i;

/** Takes a head as latin1, and gives one that a strict parser reads as curl reads this one. */
function tidyHead(head: string): string {
  const framing = head.match(FRAMING) ?? [];
  const isFramed = framing.length <= 1 && framing.every((line) => PLAIN_FRAMING.test(line));
  if (head.length < MAX_HEADER_BYTES && isFramed && TIDY.test(head)) return head;
  const [statusLine, version, status, reason = ''] = STATUS_LINE.exec(head) ?? [];
  if (!statusLine) return head;

  const printable = (text: string): string => text.replace(/[^\t -~\x80-\xff]/g, ' ').trim();
  const lengths = new Set<string>();
  let isChunked = false;
  let kept = '';
  // A line that starts with a space continues the header before it.
  for (const line of head.slice(statusLine.length + 1).split(/\n(?![ \t])/)) {
    const [, name = '', given = ''] = HEADER.exec(line.trimStart()) ?? [];
    const value = printable(given);
    if (/^content-length$/i.test(name)) value.split(',').forEach((length) => lengths.add(length.trim()));
    else if (/^transfer-encoding$/i.test(name)) isChunked ||= /\bchunked\b/i.test(value);
    else if (name && kept.length + line.length < MAX_HEADER_BYTES - 1024) kept += `${name}: ${value}\r\n`;
  }

  // With lengths that disagree, waiting for the longer could take until the timeout.
  const length = Math.min(
    ...[...lengths].slice(0, 10).map((text) => Number(/^\+?(\d{1,15})/.exec(text)?.[1] ?? 0)),
  );
  if (isChunked) kept += 'transfer-encoding: chunked\r\n';
  else if (lengths.size > 0) kept += `content-length: ${length}\r\n`;
  const first = `HTTP/${version === '1.0' ? version : '1.1'} ${status} ${printable(reason).slice(0, 200)}`;
  return `${first}\r\n${kept}\r\n`;
}

/** Tidies the next response that arrives on the socket. */
export function tidyNextResponse(socket: Socket): void {
  const { push } = Object.getPrototypeOf(socket) as { push: Socket['push'] };
  let held = '';

  /** Takes the first `length` characters of what is held. */
  function takeHead(length: number): string {
    const head = held.slice(0, length);
    held = held.slice(length);
    const tidy = tidyHead(head);
    if (tidy !== head) retire(socket);
    return tidy;
  }

  socket.push = (chunk: Buffer | null): boolean => {
    let ready = '';
    let isFinal = false;
    const scanned = held.length - 2;
    held += chunk?.toString('latin1') ?? '';
    for (let end = headEnd(held, scanned); end && !isFinal; end = isFinal ? 0 : headEnd(held, 0)) {
      const head = takeHead(end);
      isFinal = !INTERIM.test(head);
      ready += head;
    }
    // A receiver that closes in the middle of its head has still given its status.
    if (!isFinal && (!chunk || held.length > LONGEST_HEAD || !mayBeHttp(held))) {
      ready += takeHead(held.length);
      isFinal = true;
    }
    if (isFinal) socket.push = push;
    const bytes = Buffer.from(isFinal ? ready + held : ready, 'latin1');
    const wantsMore = bytes.length === 0 || push.call(socket, bytes);
    return chunk ? wantsMore : push.call(socket, null);
  };
}

/** Just past the first empty line after `from` and the status, or 0. */
function headEnd(text: string, from: number): number {
  const blank = /\n\r?\n/g;
  blank.lastIndex = Math.max(from, text.slice(0, 100).search(/\S|$/));
  return blank.test(text) ? blank.lastIndex : 0;
}

function mayBeHttp(text: string): boolean {
  return 'HTTP/'.startsWith(
    text
      .slice(0, 100)
      .replace(/^\xef(\xbb\xbf?)?/, '')
      .trimStart()
      .slice(0, 5)
      .toUpperCase(),
  );
}
