import { DIALECTS } from '../dialects/registry.ts';
import { EventName } from '../events/event.ts';
import { conforms, Faults } from '../input/index.ts';
import { elements, type JsonText, valueAt } from '../json/index.ts';
import type { PartyScope, Subscription } from '../matching/match.ts';
import { compileGlob, patternFault } from '../matching/patterns.ts';
import { fieldFault, type Rule } from '../matching/rules.ts';
import { conditionReader } from './read-conditions.ts';
import type { SoundInput } from './read-input.ts';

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
  const readConditions = conditionReader(fieldFault, faults);
  const rules = input.rules?.map(({ id, match = 'all', conditions }, index): Rule => {
    // A delivery's triggers use # for what has no id.
    if (id?.startsWith('#')) faults.add(`rules.${index}.id`, 'cannot start with #');
    const texts = valueAt(ruleTexts[index], ['conditions']);
    return { id, match, conditions: readConditions(conditions, texts, `rules.${index}.conditions`) };
  });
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
  const faults = new Faults();
  if (!conforms(EventName, pattern.replaceAll('*', 'x'), faults)) return `name ${faults.errors.body?.[0]}`;
  return Object.values(DIALECTS)
    .map((dialect) => dialect.eventFault?.(pattern))
    .find(Boolean);
}
