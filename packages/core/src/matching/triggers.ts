import type { Subscription } from './match.ts';

/**
 * Why a delivery was made, fixed when it is queued: the ids of the rules that matched, then `#webhook` if
 * the webhook asked for the event itself. A rule with no id is `#` and its place. Undefined, the common
 * case, stands for `#webhook` alone.
 */
export function triggersOf({ rules, firehose }: Subscription, matchedRules: number[]): string[] | undefined {
  if (matchedRules.length === 0) return undefined;
  const ids = matchedRules.map((index) => rules?.[index]?.id ?? `#${index + 1}`);
  return firehose ? [...ids, WEBHOOK_TRIGGER] : ids;
}

export const WEBHOOK_TRIGGER = '#webhook';
