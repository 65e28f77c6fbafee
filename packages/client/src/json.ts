/** `JSON.parse` and `JSON.stringify`, without rounding a number. */
import { randomUUID } from 'node:crypto';

/** JSON text that is sent as it is. In an answer, it holds a number that JavaScript would round. */
export class RawJson {
  readonly text: string;

  constructor(text: string) {
    this.text = text.trim();
    // Unchecked text could close its own brackets and add members to the request around it.
    JSON.parse(this.text);
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

export const rawJson = (text: string): RawJson => new RawJson(text);

/** Stands in for raw text while the built-in functions work. No user's string can start with it. */
const MARK = `${randomUUID()}:`;
const MARKED = new RegExp(`"${MARK}(\\d+)"`, 'g');
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const sources = new WeakMap<object, string>();

export function writeJson(value: unknown): string {
  const raw: string[] = [];
  const text = JSON.stringify(value, function (this: Record<string, unknown>, key, member: unknown) {
    const given = this[key];
    if (given instanceof RawJson || typeof given === 'bigint') return MARK + (raw.push(String(given)) - 1);
    if (typeof member === 'number' && !Number.isFinite(member)) {
      throw new TypeError(`"${key}" is ${member}, which JSON cannot hold`);
    }
    return member;
  });
  return raw.length === 0 ? text : text.replace(MARKED, (_, index: string) => raw[Number(index)]!);
}

/** A body, given as a value or as its JSON text. */
export function jsonOf(given: string | object): string {
  return typeof given === 'string' ? given.replace(/^\uFEFF/, '') : writeJson(given);
}

function survives(number: string): boolean {
  const digits = (text: string): string => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
  const value = Number(number);
  return Number.isFinite(value) && digits(number) === digits(value.toExponential());
}

export function readJson(text: string): unknown {
  let value: unknown = JSON.parse(text);
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token[0] === '"' || survives(token) ? token : `"${MARK}${token}"`,
  );
  if (marked.length > text.length) {
    value = JSON.parse(marked, (_key, member: unknown) =>
      typeof member === 'string' && member.startsWith(MARK) ? rawJson(member.slice(MARK.length)) : member,
    );
  }
  if (typeof value === 'object' && value !== null) sources.set(value, text);
  return value;
}

/** Gives `part` the text of the answer that it was made from. */
export function withTextOf<Part extends object>(answer: object, part: Part): Part {
  sources.set(part, jsonTextOf(answer));
  return part;
}

/** The text that an answer or a page arrived as, with its key order. Any other value is written out. */
export function jsonTextOf(answer: object): string {
  return sources.get(answer) ?? writeJson(answer);
}
