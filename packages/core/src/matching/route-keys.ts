import type { NewEvent } from '../events/event.ts';
import { parentName } from '../events/names.ts';
import type { Subscription } from './match.ts';

/**
 * Webhooks are filed under keys made of a target, one party and an event name, so that publishing reads
 * only those that could match. The keys may over-select: `matchEvent` has the last word.
 * They are stored, so changing their form needs a migration.
 */

const SEPARATOR = /[.:_/-]/g;

/** Longer keys would not fit in an index entry. */
const LONGEST_KEY = 600;

export function subscriptionKeys({ target, consumer, provider, firehose, events }: Subscription): string[] {
  const party =
    (consumer?.name && `consumer=${consumer.name}`) ??
    (provider?.name && `provider=${provider.name}`) ??
    (consumer?.label && `consumer#${consumer.label}`) ??
    (provider?.label && `provider#${provider.label}`);
  const names =
    firehose || !events
      ? ['*']
      : events.map((name) =>
          name.includes('*') ? (wildcardsOf(name.slice(0, name.indexOf('*'))).at(-1) as string) : name,
        );
  return keysOf([target ?? ''], [party ?? ''], names);
}

export function eventKeys(event: NewEvent): string[] {
  const parties = (['consumer', 'provider'] as const).flatMap((role) => {
    const party = event[role];
    return party ? [`${role}=${party.name}`, ...(party.labels ?? []).map((label) => `${role}#${label}`)] : [];
  });
  return keysOf(
    ['', event.target ?? ''],
    ['', ...parties],
    [event.name, parentName(event.name), ...wildcardsOf(event.name)],
  );
}

/** `*`, then the name up to each of its first few separators: `invoice.*` for `invoice.paid`. */
function wildcardsOf(name: string): string[] {
  const separators = [...name.matchAll(SEPARATOR)].slice(0, 4);
  return ['*', ...separators.map(({ index }) => `${name.slice(0, index + 1)}*`)];
}

function keysOf(targets: string[], parties: string[], names: string[]): string[] {
  const keys = new Set<string>();
  for (const target of new Set(targets)) {
    for (const party of parties) {
      for (const name of names) keys.add(`${target}\n${party}\n${name}`.slice(0, LONGEST_KEY).toWellFormed());
    }
  }
  return [...keys];
}
