import { conforms, Faults, isObject, type Members, withoutNulls } from '../input/index.ts';
import { mapValues } from '../records.ts';
import { type WebhookInput, WebhookSchema } from './schema.ts';

/** What an answer adds to a definition, so that it can be PUT back. */
export const READ_ONLY = ['uuid', 'createdAt', 'updatedAt', 'disabledReason', 'warnings', '_links'];

/** A definition less its faulty members, so that the checks that follow can trust what is left. */
export type SoundInput = Partial<Omit<WebhookInput, 'request'>> & {
  request: Partial<WebhookInput['request']>;
};

export function readInput(given: Members, faults: Faults): { input: SoundInput; unknown: string[] } {
  const known = (key: string): boolean => Object.hasOwn(WebhookSchema.properties, key);
  const input: Members = Object.fromEntries(
    Object.entries(given)
      .filter(([key, value]) => known(key) && !isUnset(key, value))
      .map(([key, value]) => [key, withoutAnyNulls(value)]),
  );

  const found = new Faults();
  conforms(WebhookSchema, input, found);
  for (const [field, messages] of Object.entries(found.errors)) {
    // The Pact Broker files a fault in one event under the whole list.
    const [, index, inner] = /^events\.(\d+)\.?(.*)/s.exec(field) ?? [];
    for (const message of messages) {
      if (index === undefined) faults.add(field, message);
      else faults.add('events', `${inner} ${message} (at index ${index})`.trim());
    }
  }
  const sound = (members: Members, schemas: Record<string, Parameters<typeof conforms>[0]>): Members =>
    Object.fromEntries(
      Object.entries(members).filter(
        ([key, value]) => Object.hasOwn(schemas, key) && conforms(schemas[key]!, value, new Faults()),
      ),
    );
  const request = sound(
    isObject(input.request) ? input.request : {},
    WebhookSchema.properties.request.properties,
  );
  return {
    input: { ...sound(input, WebhookSchema.properties), request },
    unknown: Object.keys(given).filter((key) => !known(key) && !READ_ONLY.includes(key)),
  };
}

/** A null in a body or in a condition's value is not lost, since those are read from the text. */
function withoutAnyNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutAnyNulls);
  return isObject(value) ? mapValues(withoutNulls(value), withoutAnyNulls) : value;
}

function isUnset(key: string, value: unknown): boolean {
  return value === null || (key === 'rules' && Array.isArray(value) && value.length === 0);
}
