import {
  mapValues,
  type NewEvent,
  type PactEventName,
  type Party,
  toJson,
  VERIFICATION_STATUSES,
} from '@hooklane/core';
import type { Head, Pact, Verification } from './pact.ts';
import { pactUrl, verificationUrl } from './urls.ts';

export const REQUIRING = 'contract_requiring_verification_published';

/** What was known of a pact at the moment of its publication. */
export interface PublicationFacts {
  pact: Pact;
  buildUrl?: string;
  /** The sha of each earlier pact that it is compared with, and undefined where there is none. */
  earlierShas: (string | undefined)[];
  /** The verification that this content already has. */
  verification?: Verification;
  head?: Head;
}

export function eventsOfPublication(base: string, facts: PublicationFacts): NewEvent[] {
  const { pact, buildUrl, earlierShas, verification, head } = facts;
  const events = [pactEvent('contract_published', base, pact, verification, { buildUrl })];
  if (earlierShas.some((sha) => sha !== pact.sha)) {
    events.push(pactEvent('contract_content_changed', base, pact, verification, { buildUrl }));
  }
  if (head && !head.verified) events.push(awaitingEvent(REQUIRING, base, pact, head.provider, buildUrl));
  return events;
}

/** Says that this version of the provider has yet to verify the pact. */
export function awaitingEvent(
  name: typeof REQUIRING | 'test',
  base: string,
  pact: Pact,
  provider: Party,
  buildUrl?: string,
): NewEvent {
  const variables = { buildUrl, providerVersionDescriptions: 'latest from main branch' };
  return pactEvent(name, base, { ...pact, provider }, undefined, variables);
}

/** Why a publication asks for no verification, if it does not. */
export function whyNotRequired(
  { name, mainBranch }: { name: string; mainBranch?: string },
  head: Head | undefined,
): string | undefined {
  if (head && !head.verified) return undefined;
  if (head)
    return `${name} ${head.provider.version}, the latest version on ${mainBranch}, has already verified this content`;
  return mainBranch === undefined
    ? `${name} has no version on a main branch yet: publish one of its versions with the branch main, or set its mainBranch`
    : `${name} has no version on its main branch, ${mainBranch}, yet`;
}

export function eventsOfVerification(base: string, pact: Pact, verification: Verification): NewEvent[] {
  const verdict = verification.success ? 'provider_verification_succeeded' : 'provider_verification_failed';
  return (['provider_verification_published', verdict] as const).map((name) =>
    pactEvent(name, base, pact, verification),
  );
}

/** The variables serve the `pact` dialect. The payload says the same to the dialects that send one. */
export function pactEvent(
  name: PactEventName | 'test',
  base: string,
  pact: Pact,
  verification?: Verification,
  own: Record<string, string | undefined> = { buildUrl: verification?.buildUrl },
): NewEvent {
  const parties = { consumer: pact.consumer, provider: verification?.provider ?? pact.provider };
  const details = {
    pactUrl: pactUrl(base, pact),
    verificationResultUrl: verification && verificationUrl(base, pact, verification),
    ...own,
  };
  const state = !verification ? 'pending' : verification.success ? 'passed' : 'failed';
  const given = Object.entries(details).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return {
    name,
    ...parties,
    variables: { ...Object.fromEntries(given), ...mapValues(VERIFICATION_STATUSES, (words) => words[state]) },
    payload: toJson({ ...parties, ...details, verification: state }),
  };
}
