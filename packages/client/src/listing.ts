import type { Link } from './api/index.ts';
import { withTextOf } from './json.ts';
import type { Call, Send } from './transport.ts';

export interface Page<Item> {
  items: Item[];
  /** The `cursor` of the next page, if there is one. */
  next?: string;
}

/** A list that is read a page at a time. `for await` gives every item, and asks for no page that it does not need. */
export interface Listing<Item> extends AsyncIterable<Item> {
  /** One request: the first page, or that of the query's `cursor`. */
  page(): Promise<Page<Item>>;
  pages(): AsyncGenerator<Page<Item>>;
  /** Every item, or the first `most`. */
  all(most?: number): Promise<Item[]>;
}

interface Answer<Item> {
  _embedded: Record<string, Item[]>;
  _links: { next?: Link };
}

export function listing<Item>(send: Send, route: string, member: string, call: Call): Listing<Item> {
  async function read(cursor?: string): Promise<Page<Item>> {
    const query = { ...call.query, ...(cursor && { cursor }) };
    const answer = await send<Answer<Item>>('GET', route, { ...call, query });
    // Only the cursor is taken: the link has the public address, which may not be the one that we can reach.
    const next = new URLSearchParams(answer._links.next?.href.split('?')[1]).get('cursor') ?? undefined;
    return withTextOf(answer, { items: answer._embedded[member]!, next });
  }

  async function* pages(): AsyncGenerator<Page<Item>> {
    let cursor: string | undefined;
    do {
      const page = await read(cursor);
      cursor = page.next;
      yield page;
    } while (cursor);
  }

  return {
    page: () => read(),
    pages,
    async all(most = Infinity) {
      const found: Item[] = [];
      for await (const { items } of pages()) if (found.push(...items) >= most) break;
      return found.slice(0, most);
    },
    async *[Symbol.asyncIterator]() {
      for await (const { items } of pages()) yield* items;
    },
  };
}
