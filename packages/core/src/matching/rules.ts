import { TooLargeError } from '../errors.ts';
import type { NewEvent } from '../events/event.ts';
import { selectInPayload } from '../events/payload.ts';
import { type JsonText, type Selection, toJson, valueAt } from '../json/index.ts';
import { LIMITS } from '../limits.ts';
import { Field } from './field.ts';
import { type OperatorName, OPERATORS } from './operators.ts';

export interface Condition {
  field: string;
  operator: OperatorName;
  value?: JsonText;
}

export interface Rule {
  id?: string;
  match: 'all' | 'any';
  conditions: Condition[];
}

const FIELD =
  /^(name|target|channels|(consumer|provider)\.(name|version|branch|tags|labels)|payload([.[].+)?)$/s;

export function fieldFault(field: string): string | undefined {
  return FIELD.test(field)
    ? undefined
    : 'must be name, target, channels, payload.*, or the name, version, branch, tags or labels under consumer. or provider.';
}

/** Tests an event for one webhook, and throws before that takes more work than the limit. */
export interface Examiner {
  holds(condition: Condition): boolean;
  spend(steps: number): void;
}

/** What it costs to take a field apart, for each of its characters. */
const READING_WEIGHT = 8;

const fieldsOf = new WeakMap<NewEvent, Map<string, Field>>();

export function examine(event: NewEvent): Examiner {
  const fields = fieldsOf.get(event) ?? new Map<string, Field>();
  fieldsOf.set(event, fields);
  return examiner((name) => {
    const field = fields.get(name) ?? new Field(fieldValue(event, name));
    fields.set(name, field);
    return field;
  }, event.payload.length);
}

/** `size` is that of the whole document, through which a path with a `*` may have to go. */
export function examiner(fieldOf: (name: string, operator: OperatorName) => Field, size: number): Examiner {
  const found = new Set<string>();
  const read = new Set<string>();
  let spent = 0;

  function spend(steps: number): void {
    if ((spent += steps) <= LIMITS.matchingSteps) return;
    throw new TooLargeError(
      `Matching the event against a webhook's rules would pass the limit of ${LIMITS.matchingSteps.toLocaleString('en')} steps: send smaller values, or simplify the rules`,
    );
  }

  function holds({ field: name, operator, value = toJson(null) }: Condition): boolean {
    if (name.includes('*') && !found.has(name)) spend(size);
    found.add(name);
    const field = fieldOf(name, operator);
    if (!operator.endsWith('exists') && !read.has(name)) {
      read.add(name);
      spend(field.length * READING_WEIGHT);
    }
    spend(field.length * (OPERATORS[operator].weight?.(value) ?? 0));
    return OPERATORS[operator].holds(field, value);
  }
  return { holds, spend };
}

export function ruleMatches({ match, conditions }: Rule, { holds }: Examiner): boolean {
  return conditions[match === 'all' ? 'every' : 'some'](holds);
}

function fieldValue(event: NewEvent, field: string): Selection {
  if (field.startsWith('payload')) return selectInPayload(event, field.slice('payload'.length));
  const [root, ...path] = field.split('.');
  const value = event[root as 'name' | 'target' | 'channels' | 'consumer' | 'provider'];
  return value === undefined ? undefined : valueAt(toJson(value), path);
}
