// The two places where the generic webhook routes ask what Pact has to say.
import {
  type Faults,
  namesEvent,
  type NewEvent,
  PACT_EVENTS,
  type Subscription,
  type WebhookDefinition,
} from '@hooklane/core';
import type { Queryable } from '@hooklane/store';
import { pactEvent } from './rules/derive-events.ts';
import { PLACEHOLDER_PACT, placeholderVerification } from './rules/placeholder.ts';
import { findPact, findPactBySha } from './store/find-pacts.ts';
import { findPacticipants } from './store/pacticipants.ts';
import { findLatestVerification, findStandingVerification } from './store/verifications.ts';

/** Adds a fault for each name that no pacticipant has. Within a target, names are the tenant's own. */
export async function checkParties(db: Queryable, subscription: Subscription, faults: Faults): Promise<void> {
  if (subscription.target !== undefined) return;
  for (const role of ['consumer', 'provider'] as const) {
    const name = subscription[role]?.name;
    if (name === undefined || (await findPacticipants(db, [name], { hold: true })).has(name)) continue;
    faults.add(`${role}.name`, 'does not match an existing pacticipant');
  }
}

/** The test event of a `pact` webhook: the latest pact or verification that it would get, or else a placeholder. */
export async function pactSample(
  db: Queryable,
  base: string,
  { dialect, subscription }: WebhookDefinition,
): Promise<NewEvent | undefined> {
  if (dialect !== 'pact') return undefined;
  const { target, consumer, provider, events = ['*'] } = subscription;
  const wants = (prefix: string): boolean =>
    PACT_EVENTS.some(
      (name) => name.startsWith(prefix) && events.some((pattern) => namesEvent(pattern, name)),
    );

  // A webhook with a target gets no events about our pacts, and its tenant must learn nothing of them.
  const latest = target === undefined ? await findPact(db, { consumer, provider }) : undefined;
  if (!wants('provider_verification')) {
    const standing = latest && (await findStandingVerification(db, latest));
    return { ...pactEvent('test', base, latest ?? PLACEHOLDER_PACT, standing), target };
  }
  const alsoPacts = wants('contract');
  const verification =
    latest && (await findLatestVerification(db, alsoPacts ? latest : { consumer, provider }));
  const verified =
    verification && !alsoPacts ? await findPactBySha(db, verification, verification.sha) : undefined;
  const pact = verified ?? latest ?? PLACEHOLDER_PACT;
  return { ...pactEvent('test', base, pact, verification ?? placeholderVerification(pact)), target };
}
