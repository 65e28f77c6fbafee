import { conforms, Faults, type JsonText, kindOf, members, type Members, Name } from '@hooklane/core';
import { type Static, type TObject, Type } from '@sinclair/typebox';

/** Only text may be longer: the objects of a long list could fill the heap. */
const LONGEST_PARSED = 256 * 1024;

export const Url = Type.String({ maxLength: 2048, format: 'line' });

/** Clients send an unset member as null or as an empty string. */
const UNSET = ['null', '""'];

/**
 * Reads the members that `schema` lists, and passes over the others, as the Pact Broker does. The result is only
 * usable if no fault was added.
 */
export function readMembers<Schema extends TObject>(
  json: JsonText,
  schema: Schema,
  faults: Faults,
): Static<Schema> {
  const input: Members = {};
  for (const [key, value] of members(json)) {
    if (!Object.hasOwn(schema.properties, key) || UNSET.includes(value)) continue;
    const kind = kindOf(value);
    // A version such as 1.10 may come without quotes, and must keep its digits.
    if (kind === 'number') input[key] = value;
    else if (kind === 'string' || value.length <= LONGEST_PARSED) input[key] = JSON.parse(value);
    else faults.add(key, 'is too large');
  }
  if (kindOf(json) === 'object') conforms(schema, input, faults);
  else faults.add('body', 'must be an object');
  return input as Static<Schema>;
}

const NAME = Name();

/** Checks names that are about to be stored. Each becomes a segment of a URL. */
export function checkNames(names: Record<string, unknown>, faults: Faults): void {
  for (const [field, given] of Object.entries(names)) {
    for (const name of [given].flat().filter((item) => typeof item === 'string')) {
      const own = new Faults();
      conforms(NAME, name, own);
      faults.addAll(own.errors, () => field);
      if (name === '.' || name === '..') faults.add(field, 'cannot be . or .., which no URL can hold');
    }
  }
}

export function requireNames(names: Record<string, string>): void {
  const faults = new Faults();
  checkNames(names, faults);
  faults.throwIfAny();
}
