import type { Faults } from '../../input/index.ts';
import { isSecretName } from '../../secrets/names.ts';
import { signatureHeaders } from '../../signing/sign.ts';
import { compileRequest, PLACEHOLDER } from '../../templates/index.ts';
import { textsOf } from '../request-texts.ts';
import type { WebhookDefinition } from '../webhook.ts';

/** `${revision}`, `{{ name }}`, TeamCity's `%build.id%`, and our own with a part missing. */
export const FOREIGN_VARIABLE =
  /\$\{\{?[^{}]{0,100}\}?\}|\{\{\s*[\w.$][^{}"]{0,100}\}\}|(?:\$\{?|\{)(?:event|pactbroker)\.[\w.]{1,100}\}?|%[g-z]\w*(?:\.\w+)+%|%24%7B[\w.]{1,100}%7D/i;

const URL_WARNINGS: [RegExp, string][] = [
  [/#./, 'has a #, and nothing after it is sent: write a # that belongs to a value as %23'],
  [/\?.*&amp;/, 'has &amp;, as a link in HTML does, which makes "amp;" part of the next name: write &'],
  [/\?[^?=&]+=[^?&/:]*\?\w+=/, 'has a second ?, which is read as part of a value: join parameters with &'],
  [/^[^?]*\/[^?]*&\w+=[^?]*$/, 'has & but no ?, so its parameters are part of the path'],
  [/^[^?#]*\\/, 'has a backslash, which is sent as a slash: write it as %5C'],
  [
    /^\w+:\/\/[^?]*\/(\{\w+\}|<\w+>)/,
    'has a part in brackets that is sent as it stands: write a variable as ${event.payload.name}',
  ],
  [
    /^\w+:\/\/[\w-]+:\d*[/?][^@/=]*@/,
    'has an @ after its host: if what is before it is a password, put that in request.password',
  ],
  [
    /^\w+:\/\/(?=[^/@]*%(?![\da-f]{2}))[^/@]*%[\da-f]{2}[^/]*@/i,
    'has credentials with a % that is read as an escape and one that is not: put them in request.username and request.password',
  ],
];

export function warnOfRequest(definition: WebhookDefinition, warnings: Faults): void {
  const { request } = definition;
  const url = request.url.replace(PLACEHOLDER, 'x');
  for (const [pattern, message] of URL_WARNINGS) if (pattern.test(url)) warnings.add('request.url', message);
  if (request.tls && /^http:/i.test(url) && !request.oauth2)
    warnings.add('request.tls', 'is not used, because the URL is http');

  for (const { field, expression } of compileRequest(definition).variables)
    warnings.add(field, expression.warning);
  for (const { field, text } of textsOf(request)) {
    const found = FOREIGN_VARIABLE.exec(text.replace(PLACEHOLDER, 'x'))?.[0];
    if (found === undefined) continue;
    warnings.add(
      field,
      `has ${isSecretName(field) ? 'a variable' : found}, which is not one of Hooklane's variables and is sent as it stands: those look like \${event.payload.name}`,
    );
  }
  warnOfHeaders(definition, url, warnings);
}

function warnOfHeaders(definition: WebhookDefinition, url: string, warnings: Faults): void {
  const { headers = {}, username, password, oauth2 } = definition.request;
  const inUrl = /^\w+:\/\/[^/?#]*@/.test(url);
  if (inUrl && (username || password || oauth2))
    warnings.add(
      'request.url',
      `has credentials that are not sent, because request.${oauth2 ? 'oauth2' : 'username'} replaces them`,
    );
  const signed = signatureHeaders(definition, '', undefined, 0);
  for (const [typed, value] of Object.entries(headers)) {
    const [name, field] = [typed.toLowerCase(), `request.headers.${typed}`];
    if (Object.hasOwn(signed, name))
      warnings.add(field, 'is not sent, because the signature sets this header');
    if (name === 'authorization' && (inUrl || username || password || oauth2))
      warnings.add(
        field,
        `is not sent, because ${oauth2 ? 'the OAuth2 token' : 'Basic authentication'} replaces it`,
      );
    else if (name === 'authorization' && /^basic [^\s$]*:/i.test(value))
      warnings.add(field, 'is not in base64: use request.username and request.password');
    if (name === 'content-encoding' && /gzip|deflate|br|zstd/i.test(value))
      warnings.add(field, 'says that the body is compressed, and it is not');
  }
}
