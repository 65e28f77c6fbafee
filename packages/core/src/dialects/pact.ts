import { hash } from 'node:crypto';
import type { NewEvent } from '../events/event.ts';
import { namesEvent } from '../events/names.ts';
import { newStandardSecret } from '../signing/standard-webhooks.ts';
import { FORM_TYPE } from '../templates/body.ts';
import type { Dialect } from './dialect.ts';
import { pactVariable } from './pact-variables.ts';

const DESCRIPTIONS = {
  contract_content_changed: 'A pact was published whose content differs from the one before it.',
  contract_published: 'A pact was published, changed or not.',
  contract_requiring_verification_published:
    "A pact was published that the head of the provider's main branch has not verified.",
  provider_verification_published: 'A provider published a verification result.',
  provider_verification_succeeded: 'A provider published a verification that passed.',
  provider_verification_failed: 'A provider published a verification that failed.',
};

export type PactEventName = keyof typeof DESCRIPTIONS;

export const PACT_EVENTS = Object.keys(DESCRIPTIONS) as PactEventName[];

/** Whether a name is one of Pact's events, or a misspelling of one. */
const startsLikePactEvent = (name: string): boolean => /^(contract|provider_verification)_/.test(name);

/**
 * The ordering key that an event has without saying so: the consumer's commit, with the provider that verifies it.
 * A retried "pending" then cannot land on a commit after its "success".
 */
export function impliedOrderingKey(event: NewEvent): string | undefined {
  if (!startsLikePactEvent(event.name)) return undefined;
  const parts = ['consumerVersionNumber', 'consumerName', 'providerName'].map((name) =>
    pactVariable(event, name),
  );
  return parts[0] ? hash('sha1', JSON.stringify(parts), 'base64url') : undefined;
}

/** The Pact Broker: the request is the webhook's template and nothing more. */
export const pact: Dialect = {
  compose: ({ customBody }) => ({ body: customBody }),
  newSecret: newStandardSecret,
  onlyTemplates: true,
  // Its webhooks set commit statuses.
  ordersBySubject: true,
  textContentType: FORM_TYPE,
  claims: (events) => events.every(startsLikePactEvent),
  defaultEvents: ['contract_content_changed'],
  ignoresUnknownMembers: true,
  eventTypes: PACT_EVENTS.map((name) => ({ name, description: DESCRIPTIONS[name] })),

  eventFault: (pattern) =>
    startsLikePactEvent(pattern) && !PACT_EVENTS.some((name) => namesEvent(pattern, name))
      ? `name must be one of: ${PACT_EVENTS.join(', ')}`
      : undefined,
};
