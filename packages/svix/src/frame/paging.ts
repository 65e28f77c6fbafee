import { dateOf, Instant, QueryError, TextOrNull } from '@hooklane/api/host';
import { OneOf, Strict, ValidationError } from '@hooklane/core';
import { type TObject, type TSchema, Type } from '@sinclair/typebox';
import type { Knex } from 'knex';

const { Optional } = Type;

const USUAL_LIMIT = 50;
const PAGE_BYTES = 8 * 1024 * 1024;

export const PAGING = {
  limit: Optional(Type.Integer({ minimum: 1, maximum: 250, default: USUAL_LIMIT })),
  iterator: Optional(Type.String({ description: 'The `iterator` or `prevIterator` of an earlier page.' })),
  order: Optional(OneOf(['ascending', 'descending'])),
};

export const PERIOD = { before: Optional(Instant), after: Optional(Instant) };

export const NUMBER = /^\d{1,18}$/;

export function ListOf(item: TSchema): TObject {
  return Strict({
    data: Type.Array(item),
    done: Type.Boolean(),
    iterator: TextOrNull,
    prevIterator: TextOrNull,
  });
}

/** The part of a list to read: up to `limit` items beyond the position `past`, in this direction. */
export interface Window {
  direction: 'asc' | 'desc';
  past?: string;
  limit: number;
}

interface PagingQuery {
  limit?: number;
  iterator?: string;
  order?: 'ascending' | 'descending';
}

interface List<Item> {
  order: 'ascending' | 'descending';
  /** What a position looks like. None starts with a dash, which marks the way back. */
  position: RegExp;
  read(window: Window): Promise<Item[]>;
  positionOf(item: Item): string;
  /** For items that may be large. A page ends early once it has enough. */
  bytesOf?(item: Item): number;
  show(items: Item[]): object[] | Promise<object[]>;
}

export async function listed<Item>(query: PagingQuery, list: List<Item>): Promise<{ body: object }> {
  const { limit = USUAL_LIMIT, iterator, order = list.order } = query;
  const back = iterator?.startsWith('-') ?? false;
  const past = iterator?.slice(back ? 1 : 0);
  if (past !== undefined && !list.position.test(past)) {
    throw new QueryError({ iterator: ['must come from an earlier page of this list'] });
  }
  // One more than is asked for tells whether the list goes on.
  const found = await list.read({
    direction: (order === 'ascending') === back ? 'desc' : 'asc',
    past,
    limit: limit + 1,
  });
  let bytes = 0;
  const items = found
    .slice(0, limit)
    .filter((item, index) => (bytes += list.bytesOf?.(item) ?? 0) <= PAGE_BYTES || index === 0);
  if (back) items.reverse();
  const [first, last] = [items[0], items.at(-1)];
  return {
    body: {
      data: await list.show(items),
      done: found.length === items.length,
      iterator: last === undefined ? null : list.positionOf(last),
      prevIterator: first === undefined ? null : `-${list.positionOf(first)}`,
    },
  };
}

export function inWindow(
  query: Knex.QueryBuilder,
  column: string,
  { direction, past, limit }: Window,
): Knex.QueryBuilder {
  if (past !== undefined) query.where(column, direction === 'asc' ? '>' : '<', past);
  return query.orderBy(column, direction).limit(limit);
}

export function queryDate(name: string, text: string | undefined): Date | undefined {
  try {
    return dateOf(name, text);
  } catch (error) {
    throw error instanceof ValidationError ? new QueryError(error.errors) : error;
  }
}

export function inPeriod(
  query: Knex.QueryBuilder,
  column: string,
  { before, after }: { before?: string; after?: string },
): Knex.QueryBuilder {
  // Times are shown to the millisecond, so an item's own time must count as neither before nor after it.
  const [until, since] = [queryDate('before', before), queryDate('after', after)];
  if (until) query.where(column, '<', until);
  if (since) query.where(column, '>=', new Date(since.getTime() + 1));
  return query;
}
