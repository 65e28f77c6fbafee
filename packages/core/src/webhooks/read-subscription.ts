import { DIALECTS } from '../dialects/registry.ts';
import { EventName } from '../events/event.ts';
import { conforms, Faults } from '../input/index.ts';
import { elements, type JsonText, valueAt } from '../json/index.ts';
import { LIMITS } from '../limits.ts';
import type { PartyScope, Subscription } from '../matching/match.ts';
import { type OperatorName, OPERATORS } from '../matching/operators.ts';
import { compileGlob, patternFault } from '../matching/patterns.ts';
import { fieldFault, type Rule } from '../matching/rules.ts';
import type { SoundInput } from './read-input.ts';

const FAULTY_PATTERN_UNITS = 1000;

export function readSubscription(input: SoundInput, json: JsonText, faults: Faults): Subscription {
  const { target, consumer, provider, firehose, gitRefPattern } = input;
  checkScope('consumer', consumer, faults);
  checkScope('provider', provider, faults);
  if (gitRefPattern !== undefined) faults.add('gitRefPattern', patternFault(compileGlob, gitRefPattern));

  const events = input.events?.map((entry) => (typeof entry === 'string' ? entry : entry.name).trim());
  events?.forEach((pattern, index) => {
    const fault = eventFault(pattern);
    if (fault) faults.add('events', `${fault} (at index ${index})`);
  });

  const ruleTexts = [...elements(valueAt(json, ['rules']))];
  const patterns = { units: 0 };
  const rules = input.rules?.map((rule, index) =>
    readRule(rule, ruleTexts[index], `rules.${index}`, patterns, faults),
  );
  return {
    target,
    consumer,
    provider,
    gitRefPattern,
    firehose: firehose || undefined,
    events: events && [...new Set(events)],
    rules,
  };
}

function checkScope(role: string, scope: PartyScope | undefined, faults: Faults): void {
  if (!scope) return;
  if (scope.name === undefined && scope.label === undefined) faults.add(`${role}.name`, 'cannot be blank');
  if (scope.name !== undefined && scope.label !== undefined) {
    faults.add(`${role}.label`, 'name and label cannot be provided at the same time');
  }
}

function eventFault(pattern: string): string | undefined {
  if (pattern.slice(0, -1).includes('*')) return 'name can only have * at its end';
  const faults = new Faults();
  if (!conforms(EventName, pattern.replace(/\*$/, 'x'), faults)) return `name ${faults.errors.body?.[0]}`;
  return Object.values(DIALECTS)
    .map((dialect) => dialect.eventFault?.(pattern))
    .find(Boolean);
}

/** Values are taken from the text, so that a large number keeps its digits. */
function readRule(
  rule: NonNullable<SoundInput['rules']>[number],
  json: JsonText | undefined,
  place: string,
  patterns: { units: number },
  faults: Faults,
): Rule {
  // A delivery's triggers use # for what has no id.
  if (rule.id?.startsWith('#')) faults.add(`${place}.id`, 'cannot start with #');
  const texts = [...elements(valueAt(json, ['conditions']))];
  const conditions = rule.conditions.map(({ field, operator }, index) => {
    const value = valueAt(texts[index], ['value']);
    faults.add(`${place}.conditions.${index}.field`, fieldFault(field));
    faults.add(`${place}.conditions.${index}.value`, valueFault(operator, value, patterns));
    return { field, operator, value };
  });
  return { id: rule.id, match: rule.match ?? 'all', conditions };
}

/** A short pattern can compile to a large program, so compiling stops once a definition has had its share. */
function valueFault(
  name: OperatorName,
  value: JsonText | undefined,
  patterns: { units: number },
): string | undefined {
  const { check, weight } = OPERATORS[name];
  if (!name.endsWith('regexp')) return check(value);
  if (patterns.units > LIMITS.patternUnits) return undefined;
  const fault = check(value);
  patterns.units += fault || !value ? FAULTY_PATTERN_UNITS : (weight?.(value) ?? 0);
  if (fault || patterns.units <= LIMITS.patternUnits) return fault;
  return `takes the patterns past the limit of ${LIMITS.patternUnits.toLocaleString('en')} units: use fewer, or smaller repeats`;
}
