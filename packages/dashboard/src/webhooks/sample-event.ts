import type { WebhookDefinition } from '../api/types.ts';
import { indented } from '../json/indent.ts';
import { elementsOf, membersOf, objectOf, textOf, valueAt } from '../json/text.ts';

/** The text of each event type's example, by its name. */
export type Catalogue = Map<string, string | undefined>;

export function eventNamesOf({ events = [] }: Pick<WebhookDefinition, 'events'>): string[] {
  return events.map((event) => (typeof event === 'string' ? event : event.name));
}

/** The same from a definition's text, which may be of any shape while it is being edited. */
export function eventNamesIn(events: string | undefined): string[] {
  return elementsOf(events).map((event) => textOf(valueAt(event, 'name') ?? event));
}

/** An event name that fits a pattern: one from the catalogue if there is one. */
export function sampleName(pattern = 'invoice.paid', catalogue: Catalogue = new Map()): string {
  if (!pattern.includes('*')) return pattern;
  const parts = pattern.split('*');
  const fits = new RegExp(`^${parts.map((part) => part.replace(/\W/g, '\\$&')).join('.*')}$`);
  return [...catalogue.keys()].find((name) => parts[0] && fits.test(name)) ?? parts.join('example');
}

/** An event that a definition subscribes to, as text to edit. */
export function sampleEvent(definition: string, catalogue: Catalogue): string {
  const members = membersOf(definition);
  const name = sampleName(eventNamesIn(members.get('events'))[0] ?? 'test', catalogue);
  const party = (role: string): string | undefined => {
    const scope = membersOf(members.get(role));
    const label = scope.get('label');
    return label ? `{"name":"Example","labels":[${label}]}` : members.get(role);
  };
  return indented(
    objectOf([
      ['name', JSON.stringify(name)],
      ['target', members.get('target')],
      ['consumer', party('consumer')],
      ['provider', party('provider')],
      ['payload', catalogue.get(name) ?? '{"test":true}'],
    ]),
  );
}
