import { percentEncode } from '@hooklane/core';
import type { Pact, Pair, Verification } from './pact.ts';

/** With longer metadata, a pact's URL might not fit in another URL. */
const LONGEST_METADATA = 2000;

export function pairUrl(base: string, { consumer, provider }: Pair): string {
  return `${base}/pacts/provider/${percentEncode(provider.name)}/consumer/${percentEncode(consumer.name)}`;
}

export function publicationUrl(base: string, pair: Pair, version: string): string {
  return `${pairUrl(base, pair)}/version/${percentEncode(version)}`;
}

export function contentUrl(base: string, pair: Pair, sha: string): string {
  return `${pairUrl(base, pair)}/pact-version/${sha}`;
}

/** Versions share a content, so this URL also says which one is meant. Its verification is reported for that one. */
export function pactUrl(base: string, pact: Pact): string {
  const { version, tags = [] } = pact.consumer;
  const url = contentUrl(base, pact, pact.sha);
  if (version === undefined) return url;
  const metadata = metadataOf(version, tags);
  return `${url}/metadata/${metadata.length > LONGEST_METADATA ? metadataOf(version, []) : metadata}`;
}

export function verificationUrl(base: string, pair: Pair, { sha, number }: Verification): string {
  return `${contentUrl(base, pair, sha)}/verification-results/${number}`;
}

function metadataOf(version: string, tags: string[]): string {
  const query = new URLSearchParams({ cvn: version });
  for (const tag of tags) query.append('cvt[]', tag);
  return Buffer.from(`${query}&w=true`).toString('base64url');
}

/** The consumer version that the metadata of a pact's URL names, if it names one. */
export function versionInMetadata(metadata = ''): string | undefined {
  const version = new URLSearchParams(Buffer.from(metadata, 'base64url').toString()).get('cvn');
  return version && !/\p{Cc}/u.test(version) ? version : undefined;
}
