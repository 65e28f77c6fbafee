/**
 * Services put their token anywhere after the host, under any name or none, and it can look like anything.
 * So nothing there is judged by its looks: a piece is shown only if it is on a fixed list.
 */
import { parseUrl } from '../parse-url.ts';
import { percentDecode } from '../templates/percent.ts';
import { PLACEHOLDER } from '../templates/placeholders.ts';
import { MASK } from './names.ts';

const COMMON_WORDS = new Set(
  `api v1 v2 v3 v4 hook hooks webhook webhooks callback callbacks event events notify notifications incoming
  services job jobs build builds buildWithParameters trigger pipeline pipelines projects repos statuses
  dispatches run id key token code sig signature secret ref`.split(/\s+/),
);

const PLAIN_VARIABLE = /^\$\{(event|pactbroker)\.[\w.]+\}$/;

/** The scheme, any credentials, the host, and the rest. */
const PARTS = /^(?:([a-z][\w+.-]*:\/\/)(?:([^/?#\\]*)@)?([^/?#\\]*))?(.*)$/is;
const PIECE = /[^/?#\\&=]+/g;

/** A segment of a path, or a name or a value in a query, as anyone may see it. */
export function safePiece(piece: string): string {
  return COMMON_WORDS.has(piece) || PLAIN_VARIABLE.test(piece) ? piece : MASK;
}

/** A URL, or the template of one, for logs and for callers who may not manage its webhook. */
export function safeUrl(url: string): string {
  const simple = url.replace(PLACEHOLDER, safePiece);
  const [, scheme = '', credentials, host = '', rest = ''] = PARTS.exec(simple) ?? [];
  // Without a password, the name is the credential.
  const user = credentials === undefined ? '' : `${/^[^:]*:(?=.)/s.exec(credentials)?.[0] ?? ''}${MASK}@`;
  return scheme + user + host + rest.replace(PIECE, safePiece);
}

/** What `safeUrl` hides, in the forms in which a receiver might echo it. */
export function hiddenPartsOf(url: string): string[] {
  const rest = PARTS.exec(url)?.[4] ?? '';
  const hides = (text: string): boolean => text.replace(PIECE, safePiece) !== text;
  const pieces = (rest.match(PIECE) ?? []).filter(hides);
  const decoded = pieces.flatMap((piece) => [
    percentDecode(piece),
    percentDecode(piece.replaceAll('+', ' ')),
  ]);
  const words = decoded.flatMap((piece) => piece.match(/[\w-]{8,}/g) ?? []);
  return [
    ...new Set([...[rest, rest.split('?', 1)[0] as string].filter(hides), ...pieces, ...decoded, ...words]),
  ];
}

const WORD = String.raw`(?:[A-Z]?[a-z]{1,14}\d{0,2}|\d{1,4})`;
const WORDS = new RegExp(`^${WORD}(?:[-_.]${WORD}){0,3}$`);

/**
 * A Location is the receiver's own text, so the plain words of its path are shown, unless they repeat what is
 * hidden of the request's URL.
 */
export function safeLocation(location: string, requestUrl: string): string {
  const target = parseUrl(location, requestUrl);
  if (!target?.protocol.startsWith('http')) return MASK;
  const hidden = hiddenPartsOf(requestUrl).map((part) => part.toLowerCase());
  const repeats = (text: string): boolean =>
    hidden.some((part) =>
      part.length < 4 ? text.toLowerCase() === part : text.toLowerCase().includes(part),
    );
  const { origin, pathname, search } = target;
  const isSameOrigin = origin === parseUrl(requestUrl)?.origin;
  const path = pathname.replace(/[^/]+/g, (piece) =>
    WORDS.test(piece) && !repeats(piece) ? piece : safePiece(piece),
  );
  const isRelative = isSameOrigin && !/^https?:/i.test(location);
  const shownOrigin = !isSameOrigin && repeats(target.hostname) ? MASK : origin;
  return (isRelative ? '' : shownOrigin) + path + search.replace(PIECE, safePiece);
}
