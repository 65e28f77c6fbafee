import type { NewEvent } from '../events/event.ts';
import { payloadAt } from '../events/payload.ts';
import { type JsonText, toJson, valueAt } from '../json/index.ts';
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

const FIELD = /^(name|target|(consumer|provider)\.(name|version|branch|tags|labels)|payload(\..+)?)$/s;

export function fieldFault(field: string): string | undefined {
  return FIELD.test(field)
    ? undefined
    : 'must be name, target, payload.*, or the name, version, branch, tags or labels under consumer. or provider.';
}

export function ruleMatches({ match, conditions }: Rule, event: NewEvent): boolean {
  return conditions[match === 'all' ? 'every' : 'some']((condition) => conditionHolds(condition, event));
}

export function conditionHolds({ field, operator, value }: Condition, event: NewEvent): boolean {
  return OPERATORS[operator].holds(fieldValue(event, field), value ?? toJson(null));
}

function fieldValue(event: NewEvent, field: string): JsonText | undefined {
  const [root, ...path] = field.split('.');
  if (root === 'payload') return payloadAt(event, path);
  const value = event[root as 'name' | 'target' | 'consumer' | 'provider'];
  return value === undefined ? undefined : valueAt(toJson(value), path);
}
