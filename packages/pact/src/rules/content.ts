import { hash } from 'node:crypto';
import {
  elements,
  type Faults,
  formatBytes,
  type JsonText,
  kindOf,
  LIMITS,
  members,
  objectOf,
  textOf,
  TooLargeError,
  valueAt,
} from '@hooklane/core';
import { fingerprint } from './fingerprint.ts';
import type { Pair } from './pact.ts';

export interface PactContent {
  json: JsonText;
  /** Two contents with one sha count as the same pact. */
  sha: string;
}

export const INTERACTION_LISTS = ['interactions', 'messages'];

const MOST_MEMBERS = 1000;
const MOST_INTERACTIONS = 100_000;

/** The ways in which pacts have named their specification, latest first. */
const SPECIFICATION_PATHS = [
  ['pactSpecification', 'version'],
  ['pact-specification', 'version'],
  ['pactSpecificationVersion'],
];

export function checkPactSize(bytes: number): void {
  if (bytes <= LIMITS.pactBytes) return;
  throw new TooLargeError(`The pact is larger than the limit of ${formatBytes(LIMITS.pactBytes)}`);
}

/** Adds the faults of a pact that is published for `pair`, under `field`. */
export function checkPact(json: JsonText, pair: Pair, faults: Faults, field: string): void {
  if (kindOf(json) !== 'object') return faults.add(field, 'must be a JSON object');
  const top = topOf(json);
  for (const key of INTERACTION_LISTS) {
    const list = elements(top.get(key));
    for (let count = 1; !list.next().done; count++) {
      if (count > MOST_INTERACTIONS)
        throw new TooLargeError(`A pact may have at most ${MOST_INTERACTIONS.toLocaleString('en')} ${key}`);
    }
  }
  for (const role of ['consumer', 'provider'] as const) {
    const name = textOf(valueAt(top.get(role), ['name']));
    if (name === '' || name === pair[role].name) continue;
    const [found, wanted] = [name.slice(0, 255), pair[role].name].map((text) => JSON.stringify(text));
    faults.add(field, `names the ${role} ${found}, but is published for ${wanted}`);
  }
}

/**
 * A pact as it is stored. With `semantic`, its sha covers only what can affect a verification; without, every
 * character of `text`, which is the pact as it was sent.
 */
export function contentOf(json: JsonText, text: string, semantic: boolean): PactContent {
  const top = topOf(json);
  // A pact that was fetched from a broker still has that broker's links.
  const own = top.delete('_links') ? objectOf(top) : json;
  return { json: own, sha: hash('sha1', semantic ? meaningOf(own, top) : text) };
}

export function topOf(json: JsonText): Map<string, JsonText> {
  const top = new Map<string, JsonText>();
  for (const [key, value] of members(json)) {
    if (top.set(key, value).size <= MOST_MEMBERS) continue;
    throw new TooLargeError(`A pact may have at most ${MOST_MEMBERS} members at its top level`);
  }
  return top;
}

function meaningOf(json: JsonText, top: Map<string, JsonText>): string {
  const lists = INTERACTION_LISTS.map((key) => top.get(key));
  if (!lists.some(Boolean)) return fingerprint(json);
  const metadata = top.get('metadata');
  const specification = SPECIFICATION_PATHS.map((path) => valueAt(metadata, path)).find(Boolean);
  return [...lists, specification, valueAt(metadata, ['plugins'])]
    .map((part) => part && fingerprint(part, { anyOrder: true }))
    .join('\n');
}
