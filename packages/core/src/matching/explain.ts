import type { NewEvent } from '../events/event.ts';
import { namesEvent } from '../events/names.ts';
import { type Match, type Mismatch, type PartyScope, type Subscription } from './match.ts';
import { examine } from './rules.ts';

/** A match, or the lack of one, in a sentence. */
export function explainMatch(subscription: Subscription, event: NewEvent, match: Match): string {
  if (!match.fires) return explainMismatch(subscription, event, match.mismatch);
  const pattern = subscription.events?.find((entry) => namesEvent(entry, event.name));
  const reasons = [
    subscription.firehose && 'it is a firehose',
    pattern && `"${pattern}" in its events names the event`,
    ...match.matchedRules.map((index) => `${ruleName(subscription, index)} matches`),
  ];
  return `It fires because ${reasons.filter(Boolean).join(' and ')}.`;
}

function explainMismatch(subscription: Subscription, event: NewEvent, mismatch: Mismatch): string {
  switch (mismatch) {
    case 'target':
      return `It only gets events of the target "${subscription.target}".`;
    case 'consumer':
    case 'provider':
      return `It only gets events whose ${mismatch} is ${scopeName(subscription[mismatch])}.`;
    case 'gitRefPattern':
      return `None of the event's git refs matches "${subscription.gitRefPattern}".`;
    case 'events':
      return `None of its events names "${event.name}".`;
    case 'rules': {
      const { holds } = examine(event);
      const failures = (subscription.rules ?? []).map(({ conditions }, index) => {
        const failed = conditions
          .filter((condition) => !holds(condition))
          .map(({ field, operator, value }) => [field, operator, value].filter(Boolean).join(' '));
        return `${ruleName(subscription, index)} fails on ${failed.join(', ')}`;
      });
      return `None of its rules matches: ${failures.join('; ')}.`;
    }
  }
}

function scopeName(scope: PartyScope | undefined): string {
  return scope?.name === undefined ? `labelled "${scope?.label}"` : `"${scope.name}"`;
}

function ruleName({ rules }: Subscription, index: number): string {
  return `rule ${rules?.[index]?.id ?? index + 1}`;
}
