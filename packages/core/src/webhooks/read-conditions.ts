import type { Faults } from '../input/index.ts';
import { elements, type JsonText, valueAt } from '../json/index.ts';
import { LIMITS } from '../limits.ts';
import { type OperatorName, OPERATORS } from '../matching/operators.ts';
import type { Condition } from '../matching/rules.ts';

const FAULTY_PATTERN_UNITS = 1000;

/** `json` is the same list as text. Values are taken from there, so that a large number keeps its digits. */
type ReadConditions = (
  given: Omit<Condition, 'value'>[],
  json: JsonText | undefined,
  place: string,
) => Condition[];

/** Reads lists of conditions whose patterns share one limit. */
export function conditionReader(
  fieldFault: (field: string) => string | undefined,
  faults: Faults,
): ReadConditions {
  let units = 0;

  /** A short pattern can compile to a large program, so compiling stops once the limit is passed. */
  function valueFault(name: OperatorName, value: JsonText | undefined): string | undefined {
    const { check, weight } = OPERATORS[name];
    if (!name.endsWith('regexp')) return check(value);
    if (units > LIMITS.patternUnits) return undefined;
    const fault = check(value);
    units += fault || !value ? FAULTY_PATTERN_UNITS : (weight?.(value) ?? 0);
    if (fault || units <= LIMITS.patternUnits) return fault;
    return `takes the patterns past the limit of ${LIMITS.patternUnits.toLocaleString('en')} units: use fewer, or smaller repeats`;
  }

  return (given, json, place) => {
    const texts = [...elements(json)];
    return given.map(({ field, operator }, index) => {
      const value = valueAt(texts[index], ['value']);
      faults.add(`${place}.${index}.field`, fieldFault(field));
      faults.add(`${place}.${index}.value`, valueFault(operator, value));
      return { field, operator, value };
    });
  };
}
