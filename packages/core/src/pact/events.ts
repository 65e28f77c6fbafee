export const PACT_EVENTS = [
  'contract_content_changed',
  'contract_published',
  'contract_requiring_verification_published',
  'provider_verification_published',
  'provider_verification_succeeded',
  'provider_verification_failed',
] as const;

export type PactEventName = (typeof PACT_EVENTS)[number];

/** Whether a name is one of Pact's events, or a misspelling of one. */
export function startsLikePactEvent(name: string): boolean {
  return /^(contract|provider_verification)_/.test(name);
}
