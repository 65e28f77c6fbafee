import { hash } from 'node:crypto';
import type { Party } from '@hooklane/core';

/** One content of the pact between two pacticipants. The consumer has the version that published it. */
export interface Pact {
  consumer: Party;
  provider: Party;
  sha: string;
}

export interface Verification {
  /** Of the content that was verified. */
  sha: string;
  /** Counts from 1 for each content. */
  number: number;
  success: boolean;
  /** With the version that ran it. */
  provider: Party;
  buildUrl?: string;
}

/** The latest version on a provider's main branch, and whether it has verified a pact. */
export interface Head {
  provider: Party;
  verified: boolean;
}

export interface Pair {
  consumer: { name: string };
  provider: { name: string };
}

/** The `source` of every event about a pair starts with this, which is how their deliveries are found again. */
export function pairSource({ consumer, provider }: Pair): string {
  return `pact/${hash('sha256', `${consumer.name}\n${provider.name}`, 'base64url')}/`;
}

export function publicationSource(pact: Pact): string {
  return `${pairSource(pact)}version/${pact.consumer.version}`;
}

export function verificationSource(pair: Pair, { sha, number }: Verification): string {
  return `${pairSource(pair)}verification/${sha}/${number}`;
}
