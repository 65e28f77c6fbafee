/**
 * How a value stays text in each format. A format takes a template with a mark in place of each variable,
 * and says how to escape within each region of it. A region that holds another format is decoded and
 * handed on, so the escapes add up: JSON in a form is escaped for JSON and then for the form.
 */
import { isJson, stringEnd } from '../json/index.ts';
import { percentDecode, percentEncode } from './percent.ts';
import { TemplateError } from './placeholders.ts';

export type Escape = (text: string) => string;

export interface Region {
  /** Decoded, with its marks. */
  text: string;
  escape: Escape;
  /** The format that it is written in. Default: whichever it looks like. */
  holds?: Format | 'text' | 'json values';
  /** It is a JSON string, and so a key or a value. */
  json?: 'key' | 'value';
}

export type Format = (marked: string) => Iterable<Region>;

/** Private-use characters, which no decoding changes. */
export const mark = (index: number): string => `\uF8F0${index}\uF8F1`;
export const MARK = /\uF8F0(\d+)\uF8F1/g;

export const asIs: Escape = (text) => text;
export const escapeJson: Escape = (text) => JSON.stringify(text).slice(1, -1);

export const plain: Format = (text) => [{ text, escape: asIs }];

const json: Format = function* (marked) {
  const colon = /\s*:/y;
  let at = 0;
  for (let quote = marked.indexOf('"'); quote !== -1; quote = marked.indexOf('"', at)) {
    yield { text: marked.slice(at, quote), escape: asIs, holds: 'json values' };
    colon.lastIndex = at = stringEnd(marked, quote);
    const literal = marked.slice(quote, at);
    if (literal.search(MARK) === -1) continue;
    if (!isJson(literal)) throw new TemplateError('has a variable inside a string that is not valid JSON');
    yield {
      text: JSON.parse(literal) as string,
      escape: escapeJson,
      json: colon.test(marked) ? 'key' : 'value',
    };
  }
  yield { text: marked.slice(at), escape: asIs, holds: 'json values' };
};

export const form: Format = function* (marked) {
  for (const field of marked.split('&')) {
    const [name = '', value = ''] = field.split(/=(.*)/s);
    yield { text: name, escape: percentEncode, holds: 'text' };
    yield { text: percentDecode(value.replaceAll('+', ' ')), escape: percentEncode };
  }
};

/** In a link inside a body, a value before the query may be a host or a whole path. */
export function url(beforeQuery: Escape): Format {
  return (marked) => {
    const [address = '', query = ''] = marked.split(/\?(.*)/s);
    return [{ text: address, escape: beforeQuery, holds: 'text' }, ...form(query)];
  };
}

/** Outside a string, a number or an enum's name stands bare. */
const graphql: Format = (marked) =>
  marked.split(/("""[^]*?"""|"(?:[^"\\]|\\.)*")/).map((text, index) => {
    if (index % 2 === 1) return { text, escape: escapeJson, holds: 'text' };
    return {
      text,
      escape: (value) => (/^[\w.-]*$/.test(value) ? value : JSON.stringify(value)),
      holds: 'text',
    };
  });

const XML_TOKEN =
  /<!\[CDATA\[(.*?)(?:\]\]>|$)|(<!--.*?(?:-->|$))|(<[^\s<>](?:"[^"]*"|'[^']*'|[^>"'])*>?)|[^<]+/gs;
const XML_NAMES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const XML_ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

const xml: Format = function* (marked) {
  for (const [text, cdata, comment, tag] of marked.matchAll(XML_TOKEN)) {
    // Nothing can be escaped inside a CDATA section, so a value steps out of it.
    if (cdata !== undefined) yield { text: cdata, escape: (value) => `]]>${escapeXml(value)}<![CDATA[` };
    else if (comment)
      yield { text, escape: (value) => escapeXml(value).replaceAll('-', reference), holds: 'text' };
    else if (!tag) yield { text: unescapeXml(text), escape: escapeXml };
    else
      yield* tag.split(/("[^"]*"|'[^']*')/).map((piece, index): Region => {
        if (index % 2 === 1) return { text: unescapeXml(piece.slice(1, -1)), escape: escapeXml };
        return {
          text: piece,
          escape: (value) => escapeXml(value).replace(/[ =/`]/g, reference),
          holds: 'text',
        };
      });
  }
};

function reference(char: string): string {
  return `&#${char.charCodeAt(0)};`;
}

/** XML has no way to write the other control characters, so they become U+FFFD. */
function escapeXml(text: string): string {
  return text
    .toWellFormed()
    .replace(/[^\t\n\r -\uFFFD]/g, '\uFFFD')
    .replace(/[&<>"'\t\n\r]/g, (char) => XML_ENTITIES[char] ?? reference(char));
}

function unescapeXml(text: string): string {
  return text.replace(
    /&(?:(amp|lt|gt|quot|apos)|#(\d{1,3}|x[\da-fA-F]{1,2}));/g,
    (_, name?: string, code?: string) =>
      name ? (XML_NAMES[name] as string) : String.fromCharCode(Number(`0${code}`)),
  );
}

export function mediaTypeOf(contentType: string): string {
  return contentType.split(';', 1)[0]?.trim().toLowerCase() ?? '';
}

export function formatOfType(contentType: string): Format | undefined {
  const type = mediaTypeOf(contentType);
  if (type.includes('json')) return json;
  if (/[/+](xml|html)$/.test(type)) return xml;
  if (type === 'application/graphql') return graphql;
  return type === 'application/x-www-form-urlencoded' ? form : undefined;
}

const FIELD = String.raw`[\w.%[\]-]+=[^\s&]*`;
const FORM = new RegExp(`^${FIELD}(&${FIELD})+$`);
const LINK = new RegExp(`^https?://[^\\s?]*\\?${FIELD}(&${FIELD})*$`, 'i');

/** The format of a text that leaves no doubt. `[${level}]` and `<@${user}>` are just text. */
export function formatOfText(marked: string): Format | undefined {
  const text = marked.trim();
  if (/^[{[]/.test(text) && text.includes('"') && isJson(text.replace(MARK, ' 0'))) return json;
  if (/^<(\?xml|!doctype|[a-z][\w:.-]*[\s>])/i.test(text) && /(<\/[\w:.-]+|\/)>$/.test(text)) return xml;
  if (/^(query|mutation)(\s+\w+)?\s*[({]/.test(text) && text.endsWith('}')) return graphql;
  if (LINK.test(text)) return url(asIs);
  return FORM.test(text) ? form : undefined;
}
