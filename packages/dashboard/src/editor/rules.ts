import type { WebhookDefinition } from '../api/types.ts';
import { arrayOf, elementsOf, isJson, membersOf, objectOf, textOf } from '../json/text.ts';
import { listOf, TEXT, VALUE } from './codecs.ts';

type Operator = NonNullable<WebhookDefinition['rules']>[number]['conditions'][number]['operator'];

/** Members that the form has no field for, which are written back as they came. */
interface Part {
  others?: [name: string, json: string][];
}

/** A condition and a rule as they are typed. */
export interface Condition extends Part {
  field: string;
  operator: string;
  value: string;
}

export interface Rule extends Part {
  id: string;
  match: string;
  conditions: Condition[];
}

export const OPERATORS: Record<Operator, [words: string, takes: 'value' | 'list' | 'text' | 'nothing']> = {
  is: ['is', 'value'],
  '!is': ['is not', 'value'],
  isany: ['is one of', 'list'],
  '!isany': ['is not one of', 'list'],
  contains: ['contains', 'text'],
  '!contains': ['does not contain', 'text'],
  regexp: ['matches', 'text'],
  '!regexp': ['does not match', 'text'],
  exists: ['exists', 'nothing'],
  '!exists': ['does not exist', 'nothing'],
  all: ['has all of', 'list'],
  any: ['has any of', 'list'],
  none: ['has none of', 'list'],
  gt: ['is more than', 'value'],
  gte: ['is at least', 'value'],
  lt: ['is less than', 'value'],
  lte: ['is at most', 'value'],
};

export function operatorOf(name: string): (typeof OPERATORS)[Operator] {
  return Object.hasOwn(OPERATORS, name) ? OPERATORS[name as Operator] : [name, 'value'];
}

const othersOf = (members: Map<string, string>, ...known: string[]): Part['others'] =>
  [...members].filter(([name]) => !known.includes(name));

export function readConditions(json: string | undefined): Condition[] {
  return elementsOf(json)
    .map((condition) => membersOf(condition))
    .map((condition) => ({
      field: textOf(condition.get('field')),
      operator: textOf(condition.get('operator')),
      value: VALUE.read(condition.get('value')),
      others: othersOf(condition, 'field', 'operator', 'value'),
    }));
}

export function readRules(json: string | undefined): Rule[] {
  return elementsOf(json)
    .map((rule) => membersOf(rule))
    .map((rule) => ({
      id: textOf(rule.get('id')),
      match: textOf(rule.get('match')) || 'all',
      conditions: readConditions(rule.get('conditions')),
      others: othersOf(rule, 'id', 'match', 'conditions'),
    }));
}

export function writeConditions(conditions: Condition[]): string | undefined {
  return listOf(
    conditions.map(({ field, operator, value, others = [] }) =>
      objectOf([
        ['field', TEXT.write(field.trim())],
        ['operator', TEXT.write(operator)],
        ['value', writeValue(value.trim(), operatorOf(operator)[1])],
        ...others,
      ]),
    ),
  );
}

export function writeRules(rules: Rule[]): string | undefined {
  return listOf(
    rules.map(({ id, match, conditions, others = [] }) =>
      objectOf([
        ['id', TEXT.write(id)],
        ['match', TEXT.write(match)],
        ['conditions', writeConditions(conditions)],
        ...others,
      ]),
    ),
  );
}

function writeValue(typed: string, takes: string): string | undefined {
  if (takes === 'nothing' || typed === '') return undefined;
  if (takes === 'text' && !(typed.startsWith('"') && isJson(typed))) return TEXT.write(typed);
  if (takes !== 'list' || typed.startsWith('[')) return VALUE.write(typed);
  if (isJson(`[${typed}]`)) return `[${typed}]`;
  return arrayOf(typed.split(',').flatMap((item) => VALUE.write(item) ?? []));
}

export function describeRule({ match, conditions }: Pick<Rule, 'match' | 'conditions'>): string {
  return conditions
    .map(({ field, operator, value }) => `${field} ${operatorOf(operator)[0]} ${value}`.trim())
    .join(match === 'any' ? ' or ' : ' and ');
}
