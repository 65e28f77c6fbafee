import { elements, isJson, type JsonText, kindOf, QUOTED, textOf, toJson, unquote } from '../json/index.ts';
import { dateFormatter } from './dates.ts';
import { percentEncode } from './percent.ts';
import { checkRenderedSize } from './placeholders.ts';

type Apply = (value: JsonText | undefined) => JsonText | undefined;

export interface Filter {
  name: string;
  apply: Apply;
}

/** Takes what follows the colon, and gives the filter or what is wrong with that. */
type Make = (argument: JsonText | undefined) => Apply | string;

/** An absent value stays absent, so that a later `default` still sees it. */
function onText(change: (text: string) => string): Apply {
  return (value) => (value === undefined || value === 'null' ? value : toJson(change(textOf(value))));
}

function bare(apply: Apply): Make {
  return (argument) => (argument === undefined ? apply : 'takes no argument');
}

const FILTERS: Record<string, Make> = {
  default: (fallback) =>
    fallback === undefined
      ? 'needs a value, as in default: "none"'
      : (value) => (textOf(value) === '' ? fallback : value),
  truncate: (length) =>
    /^[1-9]\d*$/.test(textOf(length))
      ? onText((text) => truncate(text, Number(textOf(length))))
      : 'needs a whole number above 0, as in truncate: 80',
  json: bare((value) => toJson(value ?? 'null')),
  base64: bare(onText((text) => Buffer.from(text).toString('base64'))),
  urlencode: bare(onText(percentEncode)),
  upcase: bare(onText((text) => text.toUpperCase())),
  downcase: bare(onText((text) => text.toLowerCase())),
  join: (separator) => (value) =>
    value && kindOf(value) === 'array'
      ? join(value, separator === undefined ? ', ' : textOf(separator))
      : value,
  date(format) {
    const write = dateFormatter(textOf(format));
    return typeof write === 'string' ? write : onText(write);
  },
  // It changes how the value is written, which is the body's business.
  raw: bare((value) => value),
};

/** Reads `name` or `name: argument`, or says why it is no filter. */
export function parseFilter(text: string): Filter | string {
  const [, name = '', given] = /^(\w+)\s*(?::\s*(.*))?$/s.exec(text) ?? [];
  const make = Object.hasOwn(FILTERS, name) ? FILTERS[name] : undefined;
  if (!make)
    return `"${text.slice(0, 40)}" is an unknown filter; the filters are ${Object.keys(FILTERS).join(', ')}`;
  const argument = given ? argumentOf(given) : undefined;
  if (given && !argument) return `the argument of the filter ${name} is not one well-quoted text`;
  const apply = make(argument);
  return typeof apply === 'string' ? `the filter ${name} ${apply}` : { name, apply };
}

/** A quoted text, a JSON value, or else bare text. */
function argumentOf(given: string): JsonText | undefined {
  if (!/^["']/.test(given))
    return /^[^\s"]+$/.test(given) && isJson(given) ? (given as JsonText) : toJson(given);
  const text = new RegExp(`^(?:${QUOTED})$`).test(given) ? unquote(given) : undefined;
  return text === undefined ? undefined : toJson(text);
}

const graphemes = new Intl.Segmenter();

/** Counts code points, and cuts only between whole characters: never a letter from its accent, or a flag in two. */
function truncate(text: string, most: number): string {
  if (text.length <= most) return text;
  const points = Array.from(text.slice(0, 2 * most + 2));
  if (points.length <= most) return text;
  const end = points.slice(0, most - 1).join('').length;
  return `${text.slice(0, graphemes.segment(text.slice(0, end + 2)).containing(end)?.index)}…`;
}

function join(list: JsonText, separator: string): JsonText {
  const items = [...elements(list)].flatMap((item) =>
    kindOf(item) === 'array' ? [...elements(item)] : [item],
  );
  checkRenderedSize(items.length * separator.length);
  return toJson(items.map(textOf).join(separator));
}
