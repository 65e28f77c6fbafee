import { type JsonText, stringEnd } from './scan.ts';

/** Marks text that `toJson` copies as it is. */
export class RawJson {
  constructor(readonly text: JsonText) {}
}

/** `JSON.stringify` that also takes `RawJson` values. */
export function toJson(value: unknown): JsonText {
  if (value instanceof RawJson) return value.text;
  if (Array.isArray(value)) return `[${value.map(toJson).join(',')}]` as JsonText;
  if (
    typeof value !== 'object' ||
    value === null ||
    ('toJSON' in value && typeof value.toJSON === 'function')
  ) {
    return (JSON.stringify(value) ?? 'null') as JsonText;
  }
  const defined = Object.entries(value).filter(([, member]) => member !== undefined);
  return objectOf(defined.map(([key, member]) => [key, toJson(member)]));
}

export function objectOf(entries: Iterable<readonly [string, JsonText]>): JsonText {
  return `{${Array.from(entries, ([key, value]) => `${JSON.stringify(key)}:${value}`).join(',')}}` as JsonText;
}

/** Each string, number, word and punctuation mark in turn. An empty object or array is one token. */
export function* tokens(json: JsonText): Generator<string> {
  const plain = /\{\}|\[\]|[{}[\],:]|[^{}[\],:]+/y;
  for (let at = 0; at < json.length;) {
    plain.lastIndex = at;
    const token = json[at] === '"' ? json.slice(at, stringEnd(json, at)) : (plain.exec(json)?.[0] as string);
    at += token.length;
    yield token;
  }
}

/** The tokens of `json` with the line breaks and two-space indents of `JSON.stringify(value, null, 2)`. */
export function* indentedTokens(json: JsonText): Generator<string> {
  let newline = '\n';
  for (const token of tokens(json)) {
    if (token === '{' || token === '[') yield token + (newline += '  ');
    else if (token === '}' || token === ']') yield (newline = newline.slice(0, -2)) + token;
    else if (token === ',') yield token + newline;
    else yield token === ':' ? ': ' : token;
  }
}
