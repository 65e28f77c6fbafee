import { jsonTextOf, type Listing } from '@hooklane/client';
import { elements, type JsonText, members, valueAt } from '@hooklane/core';
import type { Output } from './command.ts';
import { type Cell, printJson, printTable, warn } from './output.ts';

interface Table<Item> {
  /** What the list is of, in the plural. */
  noun: string;
  head: string[];
  row(item: Item): Cell[];
}

/** Prints a list as a table, or as a JSON array of its items as the API wrote them. */
export async function printListing<Item>(
  listing: Listing<Item>,
  { noun, head, row }: Table<Item>,
  { json, limit = Infinity }: Output & { limit?: number },
): Promise<void> {
  const texts: string[] = [];
  const rows: Cell[][] = [];
  let seen = 0;
  let more = false;
  for await (const page of listing.pages()) {
    if (json) {
      for (const [, items] of members(valueAt(jsonTextOf(page) as JsonText, ['_embedded']))) {
        texts.push(...elements(items));
      }
    } else rows.push(...page.items.map(row));
    seen += page.items.length;
    more = seen > limit || page.next !== undefined;
    if (seen >= limit) break;
  }
  if (json) printJson(`[${texts.slice(0, limit).join(',')}]`);
  else if (seen === 0) warn(`No ${noun} were found.`);
  else printTable(head, rows.slice(0, limit));
  if (more && !json) warn(`There are more ${noun}: raise --limit to see them.`);
}
