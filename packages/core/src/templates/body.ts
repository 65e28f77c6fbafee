import {
  isJson,
  type JsonText,
  kindOf,
  members,
  elements,
  stringEnd,
  textOf,
  toJson,
} from '../json/index.ts';
import { expand, hasPlaceholder, type Lookup, PLACEHOLDER, TemplateError } from './placeholders.ts';
import { percentEncode } from './url.ts';

export const JSON_TYPE = 'application/json';
export const FORM_TYPE = 'application/x-www-form-urlencoded';

const WHOLE_PAYLOAD_VALUE = /^\$\{(event\.payload(?:\.[^{}]*)?)\}$/;

/** The Content-Type that a template's shape suggests, if any. */
export function suggestedContentType(template: JsonText): string | undefined {
  if (kindOf(template) !== 'string') return JSON_TYPE;
  const text = textOf(template).trimStart();
  if (/^[{[]|^\$\{event\.payload\}\s*$/.test(text) && isJson(text.replace(PLACEHOLDER, '0')))
    return JSON_TYPE;
  return text.startsWith('<') ? 'application/xml' : undefined;
}

/** A string template is the body's text, escaped by `contentType`. Any other template is JSON. */
export function renderBody(template: JsonText, contentType: string, lookup: Lookup): string {
  const mediaType = contentType.split(';', 1)[0]?.trim().toLowerCase() ?? '';
  if (kindOf(template) === 'object' && mediaType === FORM_TYPE)
    return formOf(renderJson(template, lookup) as JsonText);
  if (kindOf(template) !== 'string') return renderJson(template, lookup);

  const text = textOf(template);
  if (mediaType.includes('json')) return renderJson(text, lookup);
  if (/[/+](xml|html)$/.test(mediaType)) return renderXml(text, lookup);
  return expand(text, lookup, mediaType === FORM_TYPE ? percentEncode : undefined);
}

/** Inside a string a value is text. Between strings, which only a string template allows, it is JSON. */
export function renderJson(template: string, lookup: Lookup): string {
  if (!template.includes('${')) return template;
  const between = (text: string): string =>
    text.replace(PLACEHOLDER, (_, placeholder: string) => lookup(placeholder) ?? 'null');
  const colon = /\s*:/y;
  let rendered = '';
  let at = 0;
  for (let quote = template.indexOf('"'); quote !== -1; quote = template.indexOf('"', at)) {
    rendered += between(template.slice(at, quote));
    colon.lastIndex = at = stringEnd(template, quote);
    rendered += renderJsonString(template.slice(quote, at), colon.test(template), lookup);
  }
  return rendered + between(template.slice(at));
}

function renderJsonString(literal: string, isKey: boolean, lookup: Lookup): string {
  if (!hasPlaceholder(literal)) return literal;
  if (!isJson(literal)) throw new TemplateError('has a variable inside a string that is not valid JSON');
  const text = JSON.parse(literal) as string;
  const whole = isKey ? undefined : WHOLE_PAYLOAD_VALUE.exec(text)?.[1];
  return whole === undefined ? toJson(expand(text, lookup)) : (lookup(whole) ?? 'null');
}

function formOf(object: JsonText): string {
  return Array.from(members(object))
    .flatMap(([name, value]) =>
      (kindOf(value) === 'array' ? [...elements(value)] : [value]).map(
        (item) => `${percentEncode(name)}=${percentEncode(textOf(item))}`,
      ),
    )
    .join('&');
}

function renderXml(template: string, lookup: Lookup): string {
  return template
    .split(/(<!\[CDATA\[.*?(?:\]\]>|$))/s)
    .map((part, index) =>
      // Nothing can be escaped inside a CDATA section, so a value steps out of it.
      expand(part, lookup, index % 2 === 1 ? (text) => `]]>${escapeXml(text)}<![CDATA[` : escapeXml),
    )
    .join('');
}

const XML_ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

/** XML has no way to write the other control characters, so they become U+FFFD. */
function escapeXml(text: string): string {
  return text.toWellFormed().replace(/[&<>"']|[^ -\uFFFD]/g, (char) => XML_ENTITIES[char] ?? '\uFFFD');
}
