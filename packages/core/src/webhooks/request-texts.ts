import { type JsonText, textOf, tokens } from '../json/index.ts';
import type { RequestTemplate } from './webhook.ts';

export interface RequestText {
  field: string;
  text: string;
}

/** Every text of a request in which variables are filled in. */
export function* textsOf(request: RequestTemplate): Generator<RequestText> {
  const { url, params = {}, headers = {}, username, password, body } = request;
  yield { field: 'request.url', text: url };
  for (const [name, values] of Object.entries(params))
    for (const text of [values].flat()) yield { field: `request.params.${name}`, text };
  for (const [name, text] of Object.entries(headers)) yield { field: `request.headers.${name}`, text };
  if (username) yield { field: 'request.username', text: username };
  if (password) yield { field: 'request.password', text: password };
  for (const token of body ? tokens(body) : [])
    if (token.startsWith('"')) yield { field: 'request.body', text: textOf(token as JsonText) };
}
