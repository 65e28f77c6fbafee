import { hash } from 'node:crypto';
import { elements, type JsonText, members, objectOf, TooLargeError } from '@hooklane/core';
import { checkPactSize, INTERACTION_LISTS, topOf } from './content.ts';
import { fingerprint } from './fingerprint.ts';

const MOST_MERGED = 100_000;

/** The members that say which interaction this is, across the versions of the specification. */
const IDENTITY = ['type', 'description', 'providerState', 'provider_state', 'providerStates'];

/** Adds the interactions of `added` to `stored`. One with the same description and provider states is replaced. */
export function mergePacts(stored: JsonText, added: JsonText): JsonText {
  const [before, after] = [topOf(stored), topOf(added)];
  const merged = new Map([...before, ...after]);
  for (const key of INTERACTION_LISTS) {
    if (before.has(key) && after.has(key)) merged.set(key, mergeLists([before.get(key), after.get(key)]));
  }
  const json = objectOf(merged);
  checkPactSize(Buffer.byteLength(json));
  return json;
}

function mergeLists(lists: (JsonText | undefined)[]): JsonText {
  const merged = new Map<string, JsonText>();
  for (const list of lists) {
    // Namesakes within one pact are different interactions, so each is known by its rank among them.
    const ranks = new Map<string, number>();
    for (const interaction of elements(list)) {
      const identity = identityOf(interaction);
      const rank = ranks.get(identity) ?? 0;
      ranks.set(identity, rank + 1);
      if (merged.set(identity + rank, interaction).size <= MOST_MERGED) continue;
      throw new TooLargeError(
        `A merged pact may have at most ${MOST_MERGED.toLocaleString('en')} interactions: publish it whole`,
      );
    }
  }
  return `[${[...merged.values()].join()}]` as JsonText;
}

function identityOf(interaction: JsonText): string {
  const parts = new Map<string, JsonText>();
  for (const [key, value] of members(interaction)) if (IDENTITY.includes(key)) parts.set(key, value);
  return hash('sha256', fingerprint(objectOf(parts)), 'base64');
}
