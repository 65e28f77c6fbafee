import type { Faults } from '../input/index.ts';
import { textOf, tokens, type JsonText } from '../json/index.ts';
import { checkMethod, checkTls, checkUrl, type Whitelists } from '../network/index.ts';
import { renderBody, TemplateError } from '../templates/index.ts';
import { hasPlaceholder, placeholderFault } from '../templates/placeholders.ts';
import { parseUrlTemplate } from '../templates/url.ts';
import { contentTypeOf } from '../delivery/build-request.ts';
import type { WebhookDefinition } from './webhook.ts';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

/** These say where a request ends, or what becomes of its connection. */
const FRAMING_HEADERS = [
  'host',
  'content-length',
  'transfer-encoding',
  'connection',
  'upgrade',
  'expect',
  'te',
  'trailer',
];

export function checkRequest(definition: WebhookDefinition, whitelists: Whitelists, faults: Faults): void {
  const { method, url, params, headers, username, password, tls, oauth2 } = definition.request;
  faults.add(
    'request.method',
    METHODS.includes(method) ? checkMethod(whitelists, method) : 'is not a recognised HTTP method',
  );
  if (!faults.has('request.url') && !faults.errors.request) {
    faults.add(
      'request.url',
      url === '' ? 'is missing' : (urlFault(url, whitelists) ?? placeholderFault(url)),
    );
  }
  for (const [name, value] of Object.entries(params ?? {})) {
    faults.add(`request.params.${name}`, placeholderFault([value].flat().join(' ')));
  }
  for (const [name, value] of Object.entries(headers ?? {})) {
    faults.add(`request.headers.${name}`, headerNameFault(name) ?? headerValueFault(name, value));
  }
  if (definition.signature?.header)
    faults.add('signature.header', headerNameFault(definition.signature.header));
  if (username) {
    faults.add(
      'request.username',
      username.replace(/\$\{[^}]*\}/g, '').includes(':')
        ? 'cannot contain a colon'
        : placeholderFault(username),
    );
  }
  if (password) faults.add('request.password', placeholderFault(password));
  faults.add('request.body', bodyFault(definition));
  for (const { field, message } of tls ? checkTls(tls) : []) faults.add(`request.tls.${field}`, message);
  if (oauth2) {
    const { tokenUrl } = oauth2;
    faults.add(
      'request.oauth2.tokenUrl',
      hasPlaceholder(tokenUrl) ? 'cannot have a template parameter' : urlFault(tokenUrl, whitelists),
    );
    if (username)
      faults.add('request.oauth2', 'cannot be used with a username, since both set the Authorization header');
  }
}

function urlFault(template: string, whitelists: Whitelists): string | undefined {
  const url = parseUrlTemplate(template);
  return typeof url === 'string' ? url : checkUrl(whitelists, url);
}

function headerNameFault(name: string): string | undefined {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || name === '__proto__') return 'is not a valid header name';
  return FRAMING_HEADERS.includes(name.toLowerCase())
    ? 'cannot be set, because it controls how the request is framed'
    : undefined;
}

function headerValueFault(name: string, value: string): string | undefined {
  if (/[^\t\P{Cc}]/u.test(value)) return 'cannot contain line breaks or control characters';
  if (name.toLowerCase() === 'content-type' && hasPlaceholder(value)) {
    return 'cannot have a template parameter, because it decides how values in the body are escaped';
  }
  return placeholderFault(value);
}

function bodyFault(definition: WebhookDefinition): string | undefined {
  const { body } = definition.request;
  if (body === undefined) return undefined;
  for (const token of tokens(body)) {
    const fault = placeholderFault(textOf(token as JsonText));
    if (fault) return fault;
  }
  try {
    renderBody(body, contentTypeOf(definition), () => undefined);
    return undefined;
  } catch (error) {
    if (error instanceof TemplateError) return error.message;
    throw error;
  }
}
