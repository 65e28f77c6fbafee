import { isJson } from './read.ts';
import { elements, type JsonText, kindOf, textOf, valueAt } from './scan.ts';

/** A text in double quotes with JSON's escapes, or in single quotes with none. */
export const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'[^']*'`;

const STEP = new RegExp(String.raw`\.?\[ *(?:(${QUOTED})|(\d+|\*)) *\]|\.([^.[]+)`, 'gy');

/** One value, or with a `*` over a list all that were found, or undefined if the path leads nowhere. */
export type Selection = JsonText | JsonText[] | undefined;

export function unquote(quoted: string): string | undefined {
  if (quoted.startsWith("'")) return quoted.slice(1, -1);
  return isJson(quoted) ? textOf(quoted as JsonText) : undefined;
}

/** The steps of `.a["b.c"][1].*`, or undefined if it is not written so. */
export function parsePath(path: string): string[] | undefined {
  const steps: string[] = [];
  let length = 0;
  for (const [whole, quoted, index, key] of path.matchAll(STEP)) {
    const step = quoted ? unquote(quoted) : (index ?? key);
    if (step === undefined) return undefined;
    steps.push(step);
    length += whole.length;
  }
  return length === path.length ? steps : undefined;
}

/**
 * Follows a path from a root, whose values `at` gives. Keys that really are spelt `a[1]`, as forms have
 * them, come before the reading as an index.
 */
export function select(at: (steps: string[]) => JsonText | undefined, path: string): Selection {
  const literal = at(path.split('.').slice(1));
  const steps = literal === undefined && /[[*]/.test(path) ? parsePath(path) : undefined;
  if (!steps) return literal;
  const star = steps.indexOf('*');
  return star === -1 ? at(steps) : follow(at(steps.slice(0, star)), steps, star);
}

function follow(start: JsonText | undefined, steps: string[], from: number): Selection {
  let json = start;
  for (let index = from; index < steps.length && json !== undefined; index++) {
    const step = steps[index] as string;
    if (step === '*' && kindOf(json) === 'array')
      return [...elements(json)].flatMap((item) => follow(item, steps, index + 1) ?? []);
    json = valueAt(json, [step]);
  }
  return json;
}
