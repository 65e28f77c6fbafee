import type { Faults } from '../input/index.ts';
import {
  checkHostHeader,
  checkMethod,
  checkTls,
  checkUrl,
  type OAuth2Credentials,
  type Whitelists,
} from '../network/index.ts';
import {
  compileRequest,
  hasPlaceholder,
  parseUrlTemplate,
  PLACEHOLDER,
  TemplateError,
} from '../templates/index.ts';
import type { WebhookDefinition } from './webhook.ts';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

/** These say where a request ends, or what becomes of its connection. */
const FRAMING_HEADERS = [
  'content-length',
  'transfer-encoding',
  'connection',
  'upgrade',
  'expect',
  'te',
  'trailer',
];

export function checkRequest(definition: WebhookDefinition, whitelists: Whitelists, faults: Faults): void {
  const { method, url, headers, username, tls, oauth2 } = definition.request;
  faults.add(
    'request.method',
    METHODS.includes(method) ? checkMethod(whitelists, method) : 'is not a recognised HTTP method',
  );
  if (!faults.has('request.url') && !faults.errors.request)
    faults.add('request.url', url === '' ? 'is missing' : urlFault(url, whitelists));
  for (const [name, value] of Object.entries(headers ?? {})) {
    faults.add(`request.headers.${name}`, headerNameFault(name) ?? headerValueFault(name, value, whitelists));
  }
  if (
    username
      ?.replace(PLACEHOLDER, '')
      .replace(/\$\{[^}]*\}/g, '')
      .includes(':')
  )
    faults.add('request.username', 'cannot contain a colon');
  for (const { field, message } of tls ? checkTls(tls) : []) faults.add(`request.tls.${field}`, message);
  if (oauth2) checkOAuth2(oauth2, whitelists, faults);
  if (oauth2 && username)
    faults.add('request.oauth2', 'cannot be used with a username, since both set the Authorization header');
  checkTemplates(definition, faults);
}

function checkOAuth2(
  { tokenUrl, params = {}, clientId, authMethod }: OAuth2Credentials,
  whitelists: Whitelists,
  faults: Faults,
): void {
  faults.add(
    'request.oauth2.tokenUrl',
    hasPlaceholder(tokenUrl) ? 'cannot have a template parameter' : urlFault(tokenUrl, whitelists),
  );
  if (authMethod === 'basic-raw' && clientId.includes(':'))
    faults.add('request.oauth2.clientId', 'cannot contain a colon with the authMethod basic-raw');
  if (Object.hasOwn(params, 'client_secret'))
    faults.add(
      'request.oauth2.params.client_secret',
      'cannot be set: give clientSecret, with the authMethod body',
    );
}

function checkTemplates(definition: WebhookDefinition, faults: Faults): void {
  try {
    const { variables, body } = compileRequest(definition);
    for (const { field, expression } of variables) {
      faults.add(field, expression.fault);
      if (expression.filters.some(({ name }) => name === 'raw') && !(field === 'request.body' && body?.isRaw))
        faults.add(field, 'can have the filter raw only as the last of a variable that is the whole body');
    }
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    faults.add('request.body', error.message);
  }
}

function urlFault(template: string, whitelists: Whitelists): string | undefined {
  const url = parseUrlTemplate(template);
  return typeof url === 'string' ? url : checkUrl(whitelists, url);
}

export function headerNameFault(name: string): string | undefined {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || name === '__proto__') return 'is not a valid header name';
  return FRAMING_HEADERS.includes(name.toLowerCase())
    ? 'cannot be set, because it controls how the request is framed'
    : undefined;
}

function headerValueFault(name: string, value: string, whitelists: Whitelists): string | undefined {
  if (/[^\t\P{Cc}]/u.test(value)) return 'cannot contain line breaks or control characters';
  if (name.toLowerCase() === 'content-type' && hasPlaceholder(value)) {
    return 'cannot have a template parameter, because it decides how values in the body are escaped';
  }
  if (name.toLowerCase() !== 'host') return undefined;
  return hasPlaceholder(value) ? 'cannot have a template parameter' : checkHostHeader(whitelists, value);
}
