import { ValidationError } from '@hooklane/core';
import { type TInteger, type TOptional, type TString, Type } from '@sinclair/typebox';
import type { Link } from './hal.ts';

export const DEFAULT_LIMIT = 50;

/** The query of a list whose cursors look like `pattern`. */
export function paging(
  pattern: string,
  limit = DEFAULT_LIMIT,
): { limit: TOptional<TInteger>; cursor: TOptional<TString> } {
  return {
    limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 1000, default: limit })),
    cursor: Type.Optional(Type.String({ pattern: `^${pattern}$`, description: 'From the `next` link.' })),
  };
}

export const NUMBER_CURSOR = '\\d{1,18}';

/** `found` was read with a limit one higher, which tells whether there is a next page. */
export function pageOf<Item>(
  found: Item[],
  limit: number,
  url: string,
  cursorOf: (last: Item) => string,
): { items: Item[]; links: { self: Link; next?: Link } } {
  const items = found.slice(0, limit);
  if (found.length <= limit) return { items, links: { self: { href: url } } };
  const [address, ...query] = url.split('?');
  const params = new URLSearchParams(query.join('?'));
  params.set('cursor', cursorOf(items.at(-1) as Item));
  return { items, links: { self: { href: url }, next: { href: `${address}?${params}` } } };
}

export const Instant = Type.String({ format: 'instant' });

/** An `Instant` as a date. A `+` that was not encoded in a query arrives as a space. */
export function dateOf(field: string, text: string | undefined): Date | undefined {
  if (text === undefined) return undefined;
  const date = new Date(
    text.replace(' ', (space, at: number) => (at === 10 ? 'T' : space)).replace(' ', '+'),
  );
  const day = text.slice(0, 10);
  // Date would take the 30th of February for a day in March.
  if (!Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day)) return date;
  throw new ValidationError({ [field]: ['is not a real date or time'] });
}
