import { elements, isJson, type JsonText, kindOf, members, textOf } from '../json/index.ts';
import type { Lookup } from './expression.ts';
import { form, formatOfType, mediaTypeOf, plain } from './formats.ts';
import { boundaryIn, compileMultipart, multipartOf, type RenderedBody } from './multipart.ts';
import { PLACEHOLDER } from './placeholders.ts';
import { compile, compileJson, fill, slotsOf, type Template } from './template.ts';
import { type Param, queryOf } from './url.ts';

export const JSON_TYPE = 'application/json';
export const FORM_TYPE = 'application/x-www-form-urlencoded';
export const MULTIPART_TYPE = 'multipart/form-data';

export interface Body {
  template: Template;
  /** It is one variable with the filter `raw`. */
  isRaw?: boolean;
  render(lookup: Lookup): RenderedBody;
}

/** The Content-Type that a template's shape suggests, if any. */
export function suggestedContentType(template: JsonText): string | undefined {
  if (kindOf(template) !== 'string') return JSON_TYPE;
  const text = textOf(template).trimStart();
  if (
    /^[{[]|^\$\{event\.payload\}\s*$|^\$\{[^|]*\|\s*json\s*\}\s*$/.test(text) &&
    isJson(text.replace(PLACEHOLDER, '0'))
  )
    return JSON_TYPE;
  return text.startsWith('<') ? 'application/xml' : undefined;
}

/** A string is the body's text, escaped by `contentType`. Anything else is JSON, or the fields of a form. */
export function compileBody(body: JsonText, contentType: string): Body {
  const type = mediaTypeOf(contentType);
  const simply = (template: Template): Body => ({
    template,
    render: (lookup) => ({ text: fill(template, lookup), contentType }),
  });

  if (kindOf(body) !== 'string') {
    const template = compileJson(body);
    if (kindOf(body) !== 'object' || (type !== FORM_TYPE && type !== MULTIPART_TYPE)) return simply(template);
    return {
      template,
      render(lookup) {
        const fields = fieldsOf(fill(template, lookup) as JsonText);
        return type === FORM_TYPE ? { text: queryOf(fields), contentType } : multipartOf(fields, contentType);
      },
    };
  }

  const text = textOf(body);
  const raw = rawTemplateOf(text);
  if (raw) return { ...simply(raw), isRaw: true };
  const boundary = type.startsWith('multipart/') && boundaryIn(contentType);
  if (boundary) return compileMultipart(text, contentType, boundary);
  const format = formatOfType(contentType) ?? plain;
  const template = compile(text, format);
  return simply(format === form ? template.map(closeEscapes) : template);
}

/** YAML leaves a line break after a block, so spaces around the variable do not count. */
function rawTemplateOf(text: string): Template | undefined {
  const template = compile(text.trim(), plain);
  const isWhole = template.length === 3 && !template[0] && !template[2];
  return isWhole && slotsOf(template)[0]?.expression.filters.at(-1)?.name === 'raw' ? template : undefined;
}

/** After `100%`, the value `22` would be read as a quote. */
function closeEscapes(part: Template[number], index: number, all: Template): Template[number] {
  return typeof part === 'string' && index < all.length - 1 ? part.replace(/%(?=[\da-f]?$)/i, '%25') : part;
}

/** A list repeats its name. */
function fieldsOf(object: JsonText): Param[] {
  return Array.from(members(object)).flatMap(([name, value]) =>
    (kindOf(value) === 'array' ? [...elements(value)] : [value]).map((item): Param => [name, textOf(item)]),
  );
}
