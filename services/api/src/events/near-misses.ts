// Why a webhook has no delivery of an event, and how near it came. No I/O.
import {
  explainMatch,
  matchEvent,
  type Mismatch,
  type StoredEvent,
  type Subscription,
  TooLargeError,
} from '@hooklane/core';
import type { EventRecord, StoredWebhook } from '@hooklane/store';

export interface Miss {
  webhook: StoredWebhook;
  /** A replay with `missing` would send it. */
  matchesNow: boolean;
  reasons: string[];
}

interface Obstacle {
  reason: string;
  /** From 0, for one that changes nothing, to 1 for a part that is altogether different. */
  weight: number;
}

/** Nearest first. */
export function rankMisses(webhooks: StoredWebhook[], event: EventRecord): Miss[] {
  return webhooks
    .map((webhook) => {
      const obstacles = obstaclesOf(webhook.subscription, event);
      if (!webhook.enabled) obstacles.push({ reason: 'It is disabled.', weight: 0.1 });
      if (event.erasedAt && obstacles.length === 0)
        obstacles.push({ reason: "The event's payload is erased.", weight: 0 });
      const matchesNow = obstacles.length === 0;
      const reasons = matchesNow ? [tooLate(webhook, event)] : obstacles.map(({ reason }) => reason);
      return {
        miss: { webhook, matchesNow, reasons },
        far: obstacles.reduce((sum, { weight }) => sum + weight, 0),
      };
    })
    .sort((a, b) => a.far - b.far)
    .map(({ miss }) => miss);
}

/** Matching stops at the first part that does not fit, so each such part is set aside to find the next. */
function obstaclesOf(subscription: Subscription, event: StoredEvent): Obstacle[] {
  try {
    const match = matchEvent(subscription, event);
    if (match.fires) return [];
    const { mismatch } = match;
    const reason = explainMatch(subscription, event, match) + hintOf(mismatch, subscription, event);
    const rest = { ...subscription, [mismatch]: mismatch === 'events' ? [event.name] : undefined };
    return [{ reason, weight: weightOf(mismatch, subscription, event) }, ...obstaclesOf(rest, event)];
  } catch (error) {
    if (error instanceof TooLargeError) return [{ reason: `${error.message}.`, weight: 1 }];
    throw error;
  }
}

/** The other side of the comparison, so that a misspelling can be seen. */
function hintOf(mismatch: Mismatch, { events = [] }: Subscription, { name, target }: StoredEvent): string {
  if (mismatch === 'events') {
    const [nearest] = events.toSorted((a, b) => unlikeness(a, name) - unlikeness(b, name));
    return nearest === undefined ? '' : ` The nearest is "${nearest}".`;
  }
  if (mismatch !== 'target') return '';
  return target === undefined ? ' This event has no target.' : ` This event's target is "${target}".`;
}

/** A misspelt name or target, or a target that was left out, is nearer than another one altogether. */
function weightOf(
  mismatch: Mismatch,
  { target = '', events = [] }: Subscription,
  event: StoredEvent,
): number {
  if (mismatch === 'events') return Math.min(1, ...events.map((name) => unlikeness(name, event.name)));
  if (mismatch === 'target' && event.target !== undefined) return unlikeness(target, event.target);
  return 0.25;
}

/** The share of the longer text that lies between what both start and end with. */
function unlikeness(...texts: [string, string]): number {
  const [short, long] = texts
    .map((text) => text.toLowerCase())
    .sort((a, b) => a.length - b.length) as typeof texts;
  let [start, end] = [0, 0];
  while (start < short.length && short[start] === long[start]) start++;
  while (start + end < short.length && short.at(-1 - end) === long.at(-1 - end)) end++;
  return 1 - (start + end) / long.length;
}

function tooLate({ createdAt, updatedAt }: StoredWebhook, event: StoredEvent): string {
  if (createdAt >= event.createdAt) return 'It matches, but was created after the event was published.';
  return updatedAt && updatedAt >= event.createdAt
    ? 'It matches now, but was edited or enabled after the event was published.'
    : 'It matches now, but has no delivery of this event.';
}
