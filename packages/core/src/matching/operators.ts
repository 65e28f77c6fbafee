import { canonical, compareNumbers, type JsonText, kindOf, textOf } from '../json/index.ts';
import { type Field, itemsOf } from './field.ts';
import { compileRulePattern, patternFault } from './patterns.ts';

interface Operator {
  /** `actual` is the event's field, and `expected` the condition's value. Under a `*`, one item is enough. */
  holds(actual: Field, expected: JsonText): boolean;
  /** For an operator that goes through the whole field each time: the steps for each of its characters. */
  weight?(expected: JsonText): number;
  /** What is wrong with a condition's value, if anything. */
  check(expected: JsonText | undefined): string | undefined;
}

function needs(description: string, ...kinds: string[]): Operator['check'] {
  return (expected) => {
    if (expected === undefined) return 'is missing';
    return kinds.length === 0 || kinds.includes(kindOf(expected)) ? undefined : `must be ${description}`;
  };
}

const needsList = needs('an array', 'array');
const needsText = needs('a string', 'string');

const not = (operator: Operator): Operator => ({
  ...operator,
  holds: (actual, expected) => !operator.holds(actual, expected),
});

/** Numbers compare with numbers, and strings (such as ISO dates) with strings. */
function ordering(accepts: (order: number) => boolean): Operator {
  return {
    weight: () => 0.5,
    holds: ({ values }, expected) =>
      values.some((actual) => {
        if (kindOf(actual) !== kindOf(expected)) return false;
        if (kindOf(actual) === 'number') return accepts(compareNumbers(actual, expected));
        const [a, b] = [textOf(actual), textOf(expected)];
        return accepts(Number(a > b) - Number(a < b));
      }),
    check: needs('a number or a string', 'number', 'string'),
  };
}

function listOperator(quantifier: 'every' | 'some'): Operator {
  return {
    holds: ({ items }, expected) => itemsOf(expected)[quantifier]((value) => items.has(canonical(value))),
    check: needsList,
  };
}

const is: Operator = {
  holds: (actual, expected) => actual.values[0] === expected || actual.canonical.has(canonical(expected)),
  check: needs('any value'),
};

const isany: Operator = {
  holds: (actual, expected) => itemsOf(expected).some((value) => actual.canonical.has(canonical(value))),
  check: needsList,
};

const contains: Operator = {
  weight: () => 0.5,
  holds(actual, expected) {
    const sought = textOf(expected).toLowerCase();
    return actual.lowerCase.some((text) => text.includes(sought));
  },
  check: needsText,
};

const regexp: Operator = {
  weight: (expected) => compileRulePattern(textOf(expected)).size,
  holds: (actual, expected) => actual.strings.some(compileRulePattern(textOf(expected))),
  check: (expected) => needsText(expected) ?? patternFault(compileRulePattern, textOf(expected)),
};

const exists: Operator = {
  holds: ({ values }) => values.some((value) => value !== 'null'),
  check: (expected) =>
    expected === 'false' ? 'is not used: for an absent field, use the operator !exists' : undefined,
};

const TABLE = {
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

export type OperatorName = keyof typeof TABLE;

export const OPERATORS: Record<OperatorName, Operator> = TABLE;

export const OPERATOR_NAMES = Object.keys(OPERATORS) as OperatorName[];
