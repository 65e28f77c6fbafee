/**
 * A short text that two JSON values share exactly if they are equal. `canonical` would do that too, but it holds
 * the whole value in small pieces, and those of a 20 MiB pact can fill the heap.
 */
import { hash } from 'node:crypto';
import { canonical, type JsonText, valueEnd } from '@hooklane/core';

const LONGEST_TEXT = 2048;
const MOST_SORTED = 1024;

/** The order of keys never counts. With `anyOrder`, nor does that of the outermost array. */
export function fingerprint(json: JsonText, { anyOrder = false } = {}): string {
  let at = 0;

  function value(unordered = false): string {
    const start = at;
    if (json.startsWith('{}', at) || json.startsWith('[]', at)) return json.slice(start, (at += 2));
    if (json[at] === '{') return `{${inAnyOrder(children('}'))}}`;
    if (json[at] === '[') return `[${(unordered ? inAnyOrder : inOrder)(children(']'))}]`;
    at = valueEnd(json, at);
    return shortened(canonical(json.slice(start, at) as JsonText));
  }

  function* children(close: string): Generator<string> {
    while (json[at++] !== close) {
      const first = value();
      if (close === '}') at++;
      yield close === '}' ? `${first}:${value()}` : first;
    }
  }

  return value(anyOrder);
}

function shortened(text: string): string {
  return text.length > LONGEST_TEXT ? `#${hash('sha256', text)}` : text;
}

function inOrder(parts: Iterable<string>): string {
  let text = '';
  for (const part of parts) text = shortened(`${text}${part},`);
  return text;
}

/** A few parts are sorted. Many are hashed and added up, since a sum has no order and needs no memory. */
function inAnyOrder(parts: Iterable<string>): string {
  const held: string[] = [];
  let sum = 0n;
  function addUp(): bigint {
    for (const part of held.splice(0)) sum += BigInt(`0x${hash('sha256', part)}`);
    return sum;
  }
  for (const part of parts) if (held.push(part) > MOST_SORTED) addUp();
  return sum === 0n ? inOrder(held.sort()) : `+${addUp()}`;
}
