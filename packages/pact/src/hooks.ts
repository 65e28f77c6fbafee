// The two places where the generic webhook routes ask what Pact has to say.
import {
  type Faults,
  namesEvent,
  type NewEvent,
  PACT_EVENTS,
  type PactEventName,
  type Subscription,
  type WebhookDefinition,
} from '@hooklane/core';
import type { Queryable } from '@hooklane/store';
import { awaitingEvent, pactEvent, REQUIRING } from './rules/derive-events.ts';
import { PLACEHOLDER_PACT, placeholderProvider, placeholderVerification } from './rules/placeholder.ts';
import { findPact, findPactBySha } from './store/find-pacts.ts';
import { findPacticipants } from './store/pacticipants.ts';
import { findHead, findLatestVerification, findStandingVerification } from './store/verifications.ts';

const VERDICTS: Partial<Record<PactEventName, boolean>> = {
  provider_verification_succeeded: true,
  provider_verification_failed: false,
};

/** Adds a fault for each name that no pacticipant has. Within a target, names are the tenant's own. */
export async function checkParties(db: Queryable, subscription: Subscription, faults: Faults): Promise<void> {
  if (subscription.target !== undefined) return;
  for (const role of ['consumer', 'provider'] as const) {
    const name = subscription[role]?.name;
    if (name === undefined || (await findPacticipants(db, [name], { hold: true })).has(name)) continue;
    faults.add(`${role}.name`, 'does not match an existing pacticipant');
  }
}

/** The test event of a `pact` webhook: the latest that it would get, with placeholders for what is lacking. */
export async function pactSample(
  db: Queryable,
  base: string,
  { dialect, subscription }: WebhookDefinition,
): Promise<NewEvent | undefined> {
  if (dialect !== 'pact') return undefined;
  const { target, consumer, provider, events = ['*'] } = subscription;
  const wanted = PACT_EVENTS.filter((name) => events.some((pattern) => namesEvent(pattern, name)));
  const results = wanted.filter((name) => name.startsWith('provider_verification'));

  // A webhook with a target gets no events about our pacts, and its tenant must learn nothing of them.
  const latest = target === undefined ? await findPact(db, { consumer, provider }) : undefined;
  const pact = latest ?? PLACEHOLDER_PACT;
  const standing = latest && (await findStandingVerification(db, latest));

  async function ofVerification(): Promise<NewEvent> {
    if (standing && wanted.length > results.length) return pactEvent('test', base, pact, standing);
    const success = results.length === 1 ? VERDICTS[results[0] as PactEventName] : undefined;
    const verification =
      latest &&
      ((await findLatestVerification(db, { consumer, provider }, success)) ??
        (await findLatestVerification(db, { consumer, provider })));
    const verified = verification && (await findPactBySha(db, verification, verification.sha));
    return pactEvent('test', base, verified ?? pact, verification ?? placeholderVerification(pact));
  }

  async function ofPublication(): Promise<NewEvent> {
    if (!wanted.includes(REQUIRING)) return pactEvent('test', base, pact, standing);
    const head = latest && (await findHead(db, latest));
    return awaitingEvent('test', base, pact, head?.provider ?? placeholderProvider(pact));
  }

  return { ...(await (results.length > 0 ? ofVerification() : ofPublication())), target };
}
