import { formatBytes, LIMITS } from '../limits.ts';
import { parseUrl } from '../parse-url.ts';
import type { Lookup } from './expression.ts';
import { url as urlFormat } from './formats.ts';
import { percentEncode } from './percent.ts';
import { checkRenderedSize, PLACEHOLDER, TemplateError } from './placeholders.ts';
import { compile, fill, type Template } from './template.ts';

export type Param = [name: string, value: string];

/** Scheme, credentials, host and port, path, and query. A fragment is never sent. */
const PARTS = /^([^/?#\\]*\/\/)(?:([^/?#\\]*)@)?([^/?#\\]*)([^?#]*)([^#]*)/;

export function queryOf(params: Param[]): string {
  return params.map(([name, value]) => `${percentEncode(name)}=${percentEncode(value)}`).join('&');
}

/** The URL with a word in place of each variable, or a message that says why it is not one. */
export function parseUrlTemplate(template: string): URL | string {
  const invalid = 'is not a valid URL eg. http://example.org';
  if (Buffer.byteLength(template) > LIMITS.urlBytes)
    return `is longer than the limit of ${formatBytes(LIMITS.urlBytes)}`;
  // The URL parser would drop tabs and line breaks without a word.
  if (/\p{Cc}/u.test(template)) return invalid;
  const marked = template.replace(PLACEHOLDER, '\0');
  const [, scheme, , host] = PARTS.exec(marked) ?? [];
  if (`${scheme ?? marked.charAt(0)}${host}`.includes('\0'))
    return 'cannot have a template parameter in the host';
  const plain = marked.replaceAll('\0', 'x');
  return (host && /^[a-z][\w+.-]*:\/\/$/i.test(scheme ?? '') && parseUrl(plain)) || invalid;
}

export function compileUrl(text: string): {
  template: Template;
  render: (params: Param[], lookup: Lookup) => URL;
} {
  // A NUL marks each value, to tell the template's own dot segments from those that a value makes.
  const template = compile(text, urlFormat(percentEncode), (value) => `\0${value}`);
  return {
    template,
    render(params, lookup) {
      const url = new URL(template.length > 1 ? withoutMarks(fill(template, lookup)) : text);
      if (params.length > 0) url.search = [url.search.slice(1), queryOf(params)].filter(Boolean).join('&');
      if (url.hash) url.hash = '';
      checkRenderedSize(url.href.length, 'url');
      return url;
    },
  };
}

function withoutMarks(marked: string): string {
  const path = PARTS.exec(marked)?.[4] ?? '';
  for (const segment of path.split(/[/\\]/)) {
    if (segment.includes('\0') && /^(\.|%2e){1,2}$/i.test(segment.replaceAll('\0', ''))) {
      throw new TemplateError(
        'A value would make "." or ".." a segment of the URL\'s path, which no encoding can keep as text',
      );
    }
  }
  return marked.replaceAll('\0', '');
}
