import { indented } from '../json/indent.ts';
import { arrayOf, elementsOf, isJson, jsonFault, textOf } from '../json/text.ts';
import { eventNamesIn } from '../webhooks/sample-event.ts';

/** Between a member's JSON text and what a person types. */
export interface Codec {
  read(json: string | undefined): string;
  write(typed: string): string | undefined;
  fault?(typed: string): string | undefined;
}

const itemsOf = (typed: string): string[] => typed.split(/[\s,]+/).filter(Boolean);

/** What is not a number is sent as a string, for the API to refuse by name. */
const numberOf = (typed: string): string =>
  /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(typed) ? typed : JSON.stringify(typed);

export const listOf = (items: string[]): string | undefined =>
  items.length > 0 ? arrayOf(items) : undefined;

export const TEXT: Codec = { read: textOf, write: (typed) => (typed ? JSON.stringify(typed) : undefined) };

// A PUT keeps a description or a credential that is left out, so clearing one has to be said.
export const DESCRIPTION: Codec = { ...TEXT, write: (typed) => JSON.stringify(typed) };
export const CLEARABLE: Codec = { ...TEXT, write: (typed) => TEXT.write(typed) ?? 'null' };

export const NUMBER: Codec = {
  read: textOf,
  write: (typed) => (typed.trim() ? numberOf(typed.trim()) : undefined),
};

/** An empty list is a choice of its own, as in "no retries". */
export const NUMBERS: Codec = {
  read: (json) => (json === '[]' ? 'none' : elementsOf(json).map(textOf).join(', ')),
  write: (typed) => (/^\s*none\s*$/i.test(typed) ? '[]' : listOf(itemsOf(typed).map(numberOf))),
};

export const EVENTS: Codec = {
  read: (json) => eventNamesIn(json).join(', '),
  write: (typed) => listOf(itemsOf(typed).map((name) => JSON.stringify(name))),
};

export const JSON_BODY: Codec = {
  read: indented,
  write: (typed) => typed.trim() || undefined,
  fault: (typed) => (typed.trim() ? jsonFault(typed) : undefined),
};

/** A condition's value is JSON, and a string may go without its quotes where that is not ambiguous. */
export const VALUE: Codec = {
  read(json = '') {
    const text = json.startsWith('"') ? textOf(json) : '';
    return text && text === text.trim() && !/[\p{Cc}\p{Cs}]/u.test(text) && !isJson(text) ? text : json;
  },
  write: (typed) => (isJson(typed) ? typed.trim() : TEXT.write(typed.trim())),
};
