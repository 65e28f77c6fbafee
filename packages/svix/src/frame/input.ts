import {
  conforms,
  Faults,
  isObject,
  type JsonText,
  type Members,
  Name,
  Strict,
  validated,
  ValidationError,
  valueAt,
  withoutNulls,
} from '@hooklane/core';
import { type Static, type TObject, Type } from '@sinclair/typebox';

export const Text = Type.String({ maxLength: 4000, format: 'text' });

export const Metadata = Type.Unsafe<Record<string, string>>({
  type: 'object',
  maxProperties: 1000,
  additionalProperties: { type: 'string' },
});

export const Rate = Type.Integer({
  minimum: 1,
  maximum: 65_535,
  description: 'Requests a second to an endpoint.',
});

/** What a caller gave. A null clears a member, and one that is left out is undefined. */
export type Given<Schema extends TObject> = {
  [Key in keyof Static<Schema>]: Static<Schema>[Key] | (undefined extends Static<Schema>[Key] ? null : never);
};

/** The names in older SDKs. A caller may give both, as an SDK does that sends back what it read. */
const FORMER_NAMES = { rateLimit: 'throttleRate', filterTypes: 'eventTypes' };

/** Members of Svix's that nothing here would act on. Some SDKs send them empty, which asks for nothing. */
const NOT_OFFERED = ['deliverAt', 'featureFlag', 'featureFlags', 'groupName', 'sessionId', 'tags'];

export function readInput<Schema extends TObject>(schema: Schema, json: JsonText): Given<Schema> {
  const given: unknown = JSON.parse(json);
  const faults = new Faults();
  if (isObject(given)) tidy(schema, given, faults);
  conforms(schema, withoutNulls(given), faults);
  faults.throwIfAny();
  return given as Given<Schema>;
}

function tidy({ properties }: TObject, given: Members, faults: Faults): void {
  for (const [former, name] of Object.entries(FORMER_NAMES)) {
    if (!(name in properties) || given[former] === undefined) continue;
    given[name] ??= given[former];
    if (given[former] !== null && JSON.stringify(given[former]) !== JSON.stringify(given[name])) {
      faults.add(former, `differs from ${name}, which is its newer name: give one of them`);
    }
    delete given[former];
  }
  for (const name of NOT_OFFERED.filter((each) => !(each in properties))) {
    if ([given[name] ?? []].flat().length > 0) faults.add(name, 'is not offered by Hooklane: leave it out');
    delete given[name];
  }
}

/** A field under the name that the caller gave it, which may be a former one. */
export function nameAsGiven(json: JsonText, field: string): string {
  const steps = field.split('.');
  const has = (index: number, name: string): boolean =>
    valueAt(json, [...steps.slice(0, index), name]) !== undefined;
  return steps
    .map((step, index) => {
      const [former] = Object.entries(FORMER_NAMES).find(([, name]) => name === step) ?? [];
      return former && has(index, former) && !has(index, step) ? former : step;
    })
    .join('.');
}

export function refuse(field: string, message: string): never {
  throw new ValidationError({ [field]: [message] });
}

/** Runs the engine's own checks, and names their faults as Svix's callers know them. */
export async function renaming<Result>(
  rename: (field: string) => string,
  work: () => Result,
): Promise<Awaited<Result>> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    const faults = new Faults();
    faults.addAll(error.errors, rename);
    throw new ValidationError(faults.errors);
  }
}

/** The value after a change: as given, cleared by a null, or else as it was. */
export function changed<Value>(
  given: Value | null | undefined,
  before: Value | undefined,
): Value | undefined {
  return given === undefined ? before : (given ?? undefined);
}

const Uid = Strict({ uid: Name() });

/** What a path calls a thing that does not exist yet becomes its uid. */
export function uidInPath(uid: string): string {
  return validated(Uid, { uid }).uid;
}
