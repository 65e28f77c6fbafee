import { compareNumber, splitNumber } from 'lossless-json';
import { elements, type JsonText, kindOf, members, textOf } from './scan.ts';

/** Orders two JSON numbers exactly, however many digits they have. */
export function compareNumbers(a: JsonText, b: JsonText): number {
  return Math.sign(Number(a) - Number(b)) || compareNumber(a, b);
}

/** Strict equality: the same type and value. Key order and the spelling of a number do not count. */
export function jsonEquals(a: JsonText, b: JsonText): boolean {
  return a === b || (kindOf(a) === kindOf(b) && canonical(a) === canonical(b));
}

/** One spelling for all the texts that `jsonEquals` takes for equal, so that values can go in a Set. */
export function canonical(json: JsonText): string {
  switch (kindOf(json)) {
    case 'string':
      return json.includes('\\') ? JSON.stringify(textOf(json)) : json;
    case 'number': {
      const { sign, digits, exponent } = splitNumber(json);
      return `${sign}${digits}e${exponent}`;
    }
    case 'array':
      return `[${Array.from(elements(json), canonical).join()}]`;
    case 'object': {
      const pairs = Array.from(
        new Map(members(json)),
        ([key, value]) => JSON.stringify(key) + canonical(value),
      );
      return `{${pairs.sort().join()}}`;
    }
    default:
      return json;
  }
}
