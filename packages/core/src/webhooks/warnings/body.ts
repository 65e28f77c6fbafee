import { sendsBody } from '../../dialects/dialect.ts';
import { dialectOf } from '../../dialects/registry.ts';
import type { Faults } from '../../input/index.ts';
import { isJson, type JsonText, kindOf, textOf } from '../../json/index.ts';
import { mediaTypeOf } from '../../templates/formats.ts';
import {
  compileBody,
  contentTypeOf,
  FORM_TYPE,
  headerIn,
  MULTIPART_TYPE,
  PLACEHOLDER,
} from '../../templates/index.ts';
import { boundaryIn } from '../../templates/multipart.ts';
import type { WebhookDefinition } from '../webhook.ts';

export function warnOfBody(definition: WebhookDefinition, warnings: Faults): void {
  const { body, method, headers = {} } = definition.request;
  const contentType = contentTypeOf(definition);
  const type = mediaTypeOf(contentType);
  const field = `request.headers.${Object.keys(headers).find((name) => /^content-type$/i.test(name))}`;
  if (/charset\s*=\s*"?(?!"|utf-?8|us-ascii)/i.test(contentType))
    warnings.add(field, 'names another charset than UTF-8, in which every body is sent');

  if (body !== undefined) {
    if (!sendsBody(definition))
      warnings.add('request.body', `is sent with a ${method}, whose body most servers ignore`);
    const declared = headerIn(headers, 'content-type') !== undefined;
    warnings.add(
      'request.body',
      kindOf(body) === 'string' ? textWarning(body, contentType, declared) : valueWarning(body, type),
    );
  } else if (sendsBody(definition) && !type.includes('json') && !dialectOf(definition).onlyTemplates) {
    warnings.add(field, `is ${type || 'empty'}, but with no template in request.body the body is JSON`);
  }
}

function valueWarning(body: JsonText, type: string): string | undefined {
  const isFields = kindOf(body) === 'object' && (type === FORM_TYPE || type === MULTIPART_TYPE);
  return isFields || type.includes('json')
    ? undefined
    : `is sent as JSON, but its Content-Type is ${type}: write a body of that type as a string`;
}

function textWarning(body: JsonText, contentType: string, declared: boolean): string | undefined {
  const type = mediaTypeOf(contentType);
  const compiled = compileBody(body, contentType);
  if (compiled.isRaw) return undefined;
  const text = textOf(body).replace(PLACEHOLDER, '0').trim();
  if (/[/+]json$/.test(type) && !isJson(text)) return 'is not valid JSON, though its Content-Type says so';
  if (!declared && /^\{\s*["']/.test(text) && !isJson(text))
    return `looks like JSON but is not valid, so it is sent as ${type}`;
  if (type === FORM_TYPE && !text.includes('=')) {
    return text === '0' && compiled.template.length > 1
      ? 'is one value in a form, so its = and & are encoded: to send it as it is, add the filter raw'
      : 'is sent as a form, but has no name=value: set the Content-Type that it is in';
  }
  if (!type.startsWith('multipart/')) return undefined;
  const boundary = boundaryIn(contentType);
  if (!boundary || !text.includes(`--${boundary}`))
    return 'is text without the boundary that multipart needs: give an object, whose members become the parts';
  return text.includes('\r\n') ? undefined : 'ends its lines with \\n, where multipart needs \\r\\n';
}
