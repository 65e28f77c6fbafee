import {
  canonical,
  compareNumbers,
  elements,
  jsonEquals,
  type JsonText,
  kindOf,
  textOf,
} from '../json/index.ts';
import { compileRulePattern, patternFault } from './patterns.ts';

interface Operator {
  /** `actual` is the event's field, undefined if it is absent. `expected` is the condition's value. */
  holds(actual: JsonText | undefined, expected: JsonText): boolean;
  /** What is wrong with a condition's value, if anything. */
  check(expected: JsonText | undefined): string | undefined;
}

/** The values of a field that may be a list or a single value. */
function itemsOf(actual: JsonText | undefined): JsonText[] {
  if (actual === undefined) return [];
  return kindOf(actual) === 'array' ? [...elements(actual)] : [actual];
}

function stringsOf(actual: JsonText | undefined): string[] {
  return itemsOf(actual)
    .filter((item) => kindOf(item) === 'string')
    .map(textOf);
}

function needs(description: string, ...kinds: string[]): Operator['check'] {
  return (expected) => {
    if (expected === undefined) return 'is missing';
    return kinds.length === 0 || kinds.includes(kindOf(expected)) ? undefined : `must be ${description}`;
  };
}

const needsList = needs('an array', 'array');
const needsText = needs('a string', 'string');

const not = ({ holds, check }: Operator): Operator => ({
  holds: (actual, expected) => !holds(actual, expected),
  check,
});

/** Numbers compare with numbers, and strings (such as ISO dates) with strings. */
function ordering(accepts: (order: number) => boolean): Operator {
  return {
    holds(actual, expected) {
      if (actual === undefined || kindOf(actual) !== kindOf(expected)) return false;
      if (kindOf(actual) === 'number') return accepts(compareNumbers(actual, expected));
      const [a, b] = [textOf(actual), textOf(expected)];
      return accepts(Number(a > b) - Number(a < b));
    },
    check: needs('a number or a string', 'number', 'string'),
  };
}

function listOperator(quantifier: 'every' | 'some'): Operator {
  return {
    holds(actual, expected) {
      const items = new Set(itemsOf(actual).map(canonical));
      return itemsOf(expected)[quantifier]((value) => items.has(canonical(value)));
    },
    check: needsList,
  };
}

const is: Operator = {
  holds: (actual, expected) => actual !== undefined && jsonEquals(actual, expected),
  check: needs('any value'),
};

const isany: Operator = {
  holds: (actual, expected) =>
    actual !== undefined && itemsOf(expected).map(canonical).includes(canonical(actual)),
  check: needsList,
};

const contains: Operator = {
  holds(actual, expected) {
    const sought = textOf(expected).toLowerCase();
    return stringsOf(actual).some((text) => text.toLowerCase().includes(sought));
  },
  check: needsText,
};

const regexp: Operator = {
  holds: (actual, expected) => stringsOf(actual).some(compileRulePattern(textOf(expected))),
  check: (expected) => needsText(expected) ?? patternFault(compileRulePattern, textOf(expected)),
};

const exists: Operator = {
  holds: (actual) => actual !== undefined && actual !== 'null',
  check: (expected) =>
    expected === 'false' ? 'is not used: for an absent field, use the operator !exists' : undefined,
};

export const OPERATORS = {
  is,
  '!is': not(is),
  isany,
  '!isany': not(isany),
  contains,
  '!contains': not(contains),
  regexp,
  '!regexp': not(regexp),
  exists,
  '!exists': not(exists),
  all: listOperator('every'),
  any: listOperator('some'),
  none: not(listOperator('some')),
  gt: ordering((order) => order > 0),
  gte: ordering((order) => order >= 0),
  lt: ordering((order) => order < 0),
  lte: ordering((order) => order <= 0),
} satisfies Record<string, Operator>;

export type OperatorName = keyof typeof OPERATORS;

export const OPERATOR_NAMES = Object.keys(OPERATORS) as OperatorName[];
