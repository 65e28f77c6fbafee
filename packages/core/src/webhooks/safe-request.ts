import { isJson, type JsonText, kindOf, textOf } from '../json/index.ts';
import { mapValues } from '../records.ts';
import { MASK } from '../secrets/names.ts';
import { Redactor } from '../secrets/redactor.ts';
import { safePiece, safeUrl } from '../secrets/safe-url.ts';
import { maskCredentials } from './credentials.ts';
import type { RequestTemplate } from './webhook.ts';

/** The request as a caller sees it who may not manage its webhook. */
export function safeRequest(request: RequestTemplate): RequestTemplate {
  const masked = maskCredentials(request);
  const { url, params, headers, username, password, body, oauth2 } = masked;
  const redactor = new Redactor();
  const redactBody = (json: JsonText): JsonText => {
    const text = redactor.named(textOf(json));
    return (kindOf(json) !== 'string' && isJson(text) ? text : JSON.stringify(text)) as JsonText;
  };
  return {
    ...masked,
    url: safeUrl(url),
    username: password ? username : username && MASK,
    params:
      params &&
      Object.fromEntries(
        Object.entries(params).map(([name, value]) => [
          safePiece(name),
          Array.isArray(value) ? value.map(safePiece) : safePiece(value),
        ]),
      ),
    headers: headers && mapValues(headers, (value) => redactor.named(value)),
    body: body && redactBody(body),
    oauth2: oauth2 && {
      ...oauth2,
      tokenUrl: safeUrl(oauth2.tokenUrl),
      params: oauth2.params && mapValues(oauth2.params, () => MASK),
    },
  };
}
