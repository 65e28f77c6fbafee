import type { StoredEvent } from '../events/event.ts';
import { payloadAt } from '../events/payload.ts';
import { type JsonText, textOf, toJson } from '../json/index.ts';
import { formatBytes, LIMITS } from '../limits.ts';
import { PACT_VARIABLES, pactVariable } from '../pact/variables.ts';

/** A request that cannot be built from this event. Trying again would not help. */
export class TemplateError extends Error {
  override readonly name = 'TemplateError';
}

interface Namespace {
  names: string[];
  knows(name: string): boolean;
  value(event: StoredEvent, name: string): JsonText | undefined;
}

const EVENT_FIELDS = new Map<string, (event: StoredEvent) => unknown>([
  ['id', ({ id }) => id],
  ['name', ({ name }) => name],
  ['target', ({ target }) => target ?? ''],
  ['timestamp', ({ createdAt }) => createdAt],
]);

const NAMESPACES: Record<string, Namespace> = {
  event: {
    names: [...EVENT_FIELDS.keys(), 'payload', 'payload.*'],
    knows: (name) => EVENT_FIELDS.has(name) || /^payload(\.[^.]+)*$/.test(name),
    value(event, name) {
      const field = EVENT_FIELDS.get(name);
      return field ? toJson(field(event)) : payloadAt(event, name.split('.').slice(1));
    },
  },
  pactbroker: {
    names: PACT_VARIABLES,
    knows: (name) => PACT_VARIABLES.includes(name),
    value: (event, name) => toJson(pactVariable(event, name)),
  },
};

/** Matches one placeholder, and captures what is between its braces. Any other `${...}` is plain text. */
export const PLACEHOLDER = new RegExp(`\\$\\{((?:${Object.keys(NAMESPACES).join('|')})\\.[^{}]*)\\}`, 'g');

/** The value of a placeholder, or undefined if the event has none. */
export type Lookup = (placeholder: string) => JsonText | undefined;

function locate(placeholder: string): [Namespace, string] {
  const dot = placeholder.indexOf('.');
  return [NAMESPACES[placeholder.slice(0, dot)] as Namespace, placeholder.slice(dot + 1)];
}

/** Stops once the values handed out pass the body limit, before a template can multiply them further. */
export function lookupIn(event: StoredEvent): Lookup {
  const values = new Map<string, JsonText | undefined>();
  let total = 0;
  return (placeholder) => {
    if (!values.has(placeholder)) {
      const [namespace, name] = locate(placeholder);
      values.set(placeholder, namespace.value(event, name));
    }
    const value = values.get(placeholder);
    checkRenderedSize((total += value?.length ?? 0));
    return value;
  };
}

export function checkRenderedSize(bytes: number): void {
  if (bytes > LIMITS.renderedBodyBytes) {
    throw new TemplateError(
      `The rendered body is larger than the limit of ${formatBytes(LIMITS.renderedBodyBytes)}`,
    );
  }
}

/** One pass, so a value is never expanded again. `escape` makes each value safe for where it lands. */
export function expand(
  template: string,
  lookup: Lookup,
  escape: (text: string, offset: number) => string = (text) => text,
): string {
  return template.replace(PLACEHOLDER, (_, placeholder: string, offset: number) =>
    escape(textOf(lookup(placeholder)), offset),
  );
}

export function hasPlaceholder(template: string): boolean {
  return template.search(PLACEHOLDER) !== -1;
}

/** A message for the first placeholder that names no variable. */
export function placeholderFault(template: string): string | undefined {
  for (const [whole, placeholder = ''] of template.matchAll(PLACEHOLDER)) {
    const [namespace, name] = locate(placeholder);
    if (!namespace.knows(name)) {
      return `has the unknown variable ${whole.slice(0, 100)}; the names are ${namespace.names.join(', ')}`;
    }
  }
  return undefined;
}
