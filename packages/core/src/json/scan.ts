/**
 * Payloads travel as text and are never parsed and written again, because `JSON.parse` rounds large
 * numbers and moves integer-like keys. These functions find their way around that text.
 */

/** Valid JSON with no whitespace between its tokens. */
export type JsonText = string & { readonly brand: 'JsonText' };

export type JsonKind = 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null';

const KINDS: Record<string, JsonKind> = {
  '{': 'object',
  '[': 'array',
  '"': 'string',
  t: 'boolean',
  f: 'boolean',
  n: 'null',
};

export function kindOf(json: JsonText): JsonKind {
  return KINDS[json.charAt(0)] ?? 'number';
}

/** The index just past the string that opens at `start`, or the text's length if it never closes. */
export function stringEnd(text: string, start: number): number {
  for (let quote = text.indexOf('"', start + 1); quote !== -1; quote = text.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (text[quote - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return quote + 1;
  }
  return text.length;
}

/** The index just past the value that begins at `start`. */
export function valueEnd(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const char = text[at];
    if (char === '"') {
      at = stringEnd(text, at) - 1;
      if (depth === 0) return at + 1;
    } else if (char === '{' || char === '[') {
      depth++;
    } else if (char === '}' || char === ']') {
      if (depth <= 1) return at + depth;
      depth--;
    } else if (char === ',' && depth === 0) {
      return at;
    }
  }
  return text.length;
}

/** An object's members as written, repeated keys included. Any other value has none. */
export function* members(json: JsonText | undefined): Generator<[string, JsonText]> {
  if (json?.[0] !== '{') return;
  for (let at = 1; at < json.length - 1;) {
    const colon = stringEnd(json, at);
    const end = valueEnd(json, colon + 1);
    yield [stringValue(json.slice(at, colon) as JsonText), json.slice(colon + 1, end) as JsonText];
    at = end + 1;
  }
}

/** An array's elements. Any other value has none. */
export function* elements(json: JsonText | undefined): Generator<JsonText> {
  if (json?.[0] !== '[') return;
  for (let at = 1; at < json.length - 1;) {
    const end = valueEnd(json, at);
    yield json.slice(at, end) as JsonText;
    at = end + 1;
  }
}

/** Follows keys and array indexes. Of repeated keys the last counts, as in `JSON.parse`. */
export function valueAt(json: JsonText | undefined, path: readonly string[]): JsonText | undefined {
  return path.reduce(child, json);
}

function child(json: JsonText | undefined, step: string): JsonText | undefined {
  let index = 0;
  for (const element of elements(json)) if (String(index++) === step) return element;
  let found: JsonText | undefined;
  for (const [key, value] of members(json)) if (key === step) found = value;
  return found;
}

function stringValue(json: JsonText): string {
  return json.includes('\\') ? (JSON.parse(json) as string) : json.slice(1, -1);
}

/** A value as plain text: a string's characters, nothing for null, and the JSON of anything else. */
export function textOf(json: JsonText | undefined): string {
  if (json === undefined || json === 'null') return '';
  return json[0] === '"' ? stringValue(json) : json;
}
