import type { Faults } from '../input/index.ts';
import { elements, type JsonText, kindOf, members, textOf, valueAt } from '../json/index.ts';
import type { SoundInput } from './read-input.ts';
import type { RequestTemplate } from './webhook.ts';

/** Tidies a request as people write it. Numbers and the body are taken from the text, to keep their digits. */
export function readRequest({ request }: SoundInput, json: JsonText, faults: Faults): RequestTemplate {
  const textAt = (name: 'params' | 'headers' | 'body'): JsonText | undefined =>
    request[name] === undefined ? undefined : valueAt(json, ['request', name]);
  const entriesOf = (name: 'params' | 'headers'): [string, JsonText][] =>
    [...new Map(members(textAt(name)))].filter(([, value]) => value !== 'null');
  const params = entriesOf('params').map(
    ([name, value]) =>
      [name, kindOf(value) === 'array' ? Array.from(elements(value), textOf) : textOf(value)] as const,
  );
  const headers = entriesOf('headers').map(([name, value]) => [name.trim(), textOf(value).trim()] as const);
  if (new Set(headers.map(([name]) => name.toLowerCase())).size < headers.length) {
    faults.add('request.headers', 'cannot name one header twice');
  }
  const body = textAt('body');
  return {
    method: request.method?.trim().toUpperCase() ?? 'POST',
    url: request.url?.trim() ?? '',
    params: params.length > 0 ? Object.fromEntries(params) : undefined,
    headers: headers.length > 0 ? Object.fromEntries(headers) : undefined,
    username: request.username || undefined,
    password: request.password,
    body: body === '""' ? undefined : body,
    tls: request.tls,
    oauth2: request.oauth2 && { ...request.oauth2, tokenUrl: request.oauth2.tokenUrl.trim() },
  };
}
