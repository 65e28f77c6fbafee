import type { NewEvent, Party } from '../events/event.ts';
import { isOperational, namesEvent } from '../events/names.ts';
import { gitRefsOf } from './git-refs.ts';
import { compileGlob } from './patterns.ts';
import { examine, type Rule, ruleMatches } from './rules.ts';

/** One side of a pact, by its name or by a label that it carries. */
export interface PartyScope {
  name?: string;
  label?: string;
}

/** The part of a webhook that says which events it gets. */
export interface Subscription {
  target?: string;
  consumer?: PartyScope;
  provider?: PartyScope;
  gitRefPattern?: string;
  firehose?: boolean;
  events?: string[];
  rules?: Rule[];
}

/** The first part of a subscription that an event does not fit. */
export type Mismatch = Exclude<keyof Subscription, 'firehose'>;

/** `matchedRules` holds indexes into the subscription's `rules`. */
export type Match = { fires: true; matchedRules: number[] } | { fires: false; mismatch: Mismatch };

export function matchEvent(subscription: Subscription, event: NewEvent): Match {
  const mismatch = scopeMismatch(subscription, event);
  if (mismatch) return { fires: false, mismatch };

  const { events, rules } = subscription;
  // Operational events go only to webhooks that name them.
  const operational = isOperational(event.name);
  const firehose = subscription.firehose && !operational;
  const named = events ? events.some((pattern) => namesEvent(pattern, event.name)) : !operational;
  if (!named && !firehose) return { fires: false, mismatch: 'events' };

  if (!rules) return { fires: true, matchedRules: [] };
  const examiner = examine(event);
  const matchedRules = rules.flatMap((rule, index) => (ruleMatches(rule, examiner) ? [index] : []));
  if (matchedRules.length === 0 && !firehose) return { fires: false, mismatch: 'rules' };
  return { fires: true, matchedRules };
}

function scopeMismatch(
  { target, consumer, provider, gitRefPattern }: Subscription,
  event: NewEvent,
): Mismatch | undefined {
  if (target !== undefined && target !== event.target) return 'target';
  if (!fitsParty(consumer, event.consumer)) return 'consumer';
  if (!fitsParty(provider, event.provider)) return 'provider';
  return gitRefPattern === undefined || fitsRefs(gitRefPattern, event) ? undefined : 'gitRefPattern';
}

function fitsRefs(glob: string, event: NewEvent): boolean {
  const refs = gitRefsOf(event);
  if (!refs) return true;
  const matcher = compileGlob(glob);
  examine(event).spend(matcher.size * refs.reduce((length, ref) => length + ref.length, 0));
  return refs.some(matcher);
}

function fitsParty(scope: PartyScope | undefined, party: Party | undefined): boolean {
  if (scope?.name !== undefined) return scope.name === party?.name;
  return scope?.label === undefined || (party?.labels ?? []).includes(scope.label);
}
