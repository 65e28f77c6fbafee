import { compareNumber } from 'lossless-json';
import { elements, type JsonText, kindOf, members, textOf } from './scan.ts';

/** Orders two JSON numbers exactly, however many digits they have. */
export function compareNumbers(a: JsonText, b: JsonText): number {
  return Math.sign(Number(a) - Number(b)) || compareNumber(a, b);
}

/** Strict equality: the same type and value. Key order and the spelling of a number do not count. */
export function jsonEquals(a: JsonText, b: JsonText): boolean {
  if (a === b) return true;
  const kind = kindOf(a);
  if (kind !== kindOf(b)) return false;
  switch (kind) {
    case 'string':
      return textOf(a) === textOf(b);
    case 'number':
      return compareNumbers(a, b) === 0;
    case 'array':
      return sameEntries(new Map([...elements(a)].entries()), new Map([...elements(b)].entries()));
    case 'object':
      return sameEntries(new Map(members(a)), new Map(members(b)));
    default:
      return false;
  }
}

function sameEntries<Key>(a: Map<Key, JsonText>, b: Map<Key, JsonText>): boolean {
  return (
    a.size === b.size &&
    [...a].every(([key, value]) => {
      const other = b.get(key);
      return other !== undefined && jsonEquals(value, other);
    })
  );
}
