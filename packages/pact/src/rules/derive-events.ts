import {
  mapValues,
  type NewEvent,
  type PactEventName,
  type Party,
  toJson,
  VERIFICATION_STATUSES,
} from '@hooklane/core';
import type { Pact, Verification } from './pact.ts';
import { pactUrl, verificationUrl } from './urls.ts';

/** What was known of a pact at the moment of its publication. */
export interface PublicationFacts {
  pact: Pact;
  buildUrl?: string;
  /** The sha of each earlier pact that it is compared with, and undefined where there is none. */
  earlierShas: (string | undefined)[];
  /** The verification that this content already has. */
  verification?: Verification;
  /** The head of the provider's main branch, unless it has verified this content. */
  unverifiedHead?: Party;
}

export function eventsOfPublication(base: string, facts: PublicationFacts): NewEvent[] {
  const { pact, buildUrl, earlierShas, verification, unverifiedHead } = facts;
  const events = [pactEvent('contract_published', base, pact, verification, { buildUrl })];
  if (earlierShas.some((sha) => sha !== pact.sha)) {
    events.push(pactEvent('contract_content_changed', base, pact, verification, { buildUrl }));
  }
  if (unverifiedHead) {
    const awaited = { ...pact, provider: unverifiedHead };
    const variables = { buildUrl, providerVersionDescriptions: 'latest from main branch' };
    events.push(pactEvent('contract_requiring_verification_published', base, awaited, undefined, variables));
  }
  return events;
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
