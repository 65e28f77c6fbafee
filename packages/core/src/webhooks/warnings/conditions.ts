import { namesEvent } from '../../events/names.ts';
import type { Faults } from '../../input/index.ts';
import { compareNumbers, jsonEquals, type JsonText, kindOf, textOf } from '../../json/index.ts';
import type { Subscription } from '../../matching/match.ts';
import type { Condition } from '../../matching/rules.ts';
import { pathWarning } from '../../templates/index.ts';
import type { WebhookDefinition } from '../webhook.ts';

export function warnOfConditions({ subscription, delivery }: WebhookDefinition, warnings: Faults): void {
  function warnOfList(place: string, conditions: Condition[], allMustHold: boolean): void {
    for (const [index, condition] of conditions.entries()) {
      const path = /^(?:payload|body|headers)([.[].*)/s.exec(condition.field)?.[1];
      warnings.add(`${place}.${index}.field`, path && pathWarning(path));
      warnings.add(
        `${place}.${index}.value`,
        valueWarning(condition) ?? scopeWarning(condition, subscription),
      );
      const other = allMustHold
        ? conditions.findIndex((earlier, at) => at < index && clash(earlier, condition))
        : -1;
      if (other !== -1)
        warnings.add(
          `${place}.${index}`,
          `can never hold together with condition ${other}, and all must hold`,
        );
    }
  }
  subscription.rules?.forEach(({ match, conditions }, index) =>
    warnOfList(`rules.${index}.conditions`, conditions, match === 'all'),
  );
  warnOfList('delivery.successWhen', delivery?.successWhen ?? [], true);
}

function valueWarning({ field, operator, value }: Condition): string | undefined {
  if (value === undefined) return undefined;
  const text = kindOf(value) === 'string' ? textOf(value) : '';
  const equality = /^!?is$/.test(operator);
  if (/^(isany|any)$/.test(operator) && value === '[]')
    return 'is an empty list, so the condition never holds';
  if (/^[gl]te?$/.test(operator) && /^[-+]?\d+([, ]\d{3})*([.,]\d+)?$/.test(text.trim()))
    return 'is a string, so it is compared only with strings, by character: leave out the quotes to compare numbers';
  if (operator.endsWith('regexp') && /^\/.*\/[imsu]*g[imsu]*$/s.test(text))
    return 'has the flag g, so its slashes and flags are read as part of the pattern: the flags are i, m and s';
  if (/\$\{(event|pactbroker)\./.test(text)) return 'has a variable, which only the request fills in';
  if (!equality) return undefined;
  if (field === 'status' && kindOf(value) !== 'number') return 'never equals the status, which is a number';
  if (/^(name|target|headers\W.*|\w+er\.(name|version|branch))$/.test(field) && kindOf(value) !== 'string')
    return `never equals ${field}, which is a string`;
  if (/^\w+er\.(tags|labels)$/.test(field) && kindOf(value) !== 'array')
    return `never equals ${field}, which is a list: use the operator any`;
  return field === 'name' && text.includes('*')
    ? 'is compared as it is written: a * works in events'
    : undefined;
}

function scopeWarning(
  { field, operator, value }: Condition,
  { events, target }: Subscription,
): string | undefined {
  if (operator !== 'is') return undefined;
  if (field === 'name' && events?.every((pattern) => !namesEvent(pattern, textOf(value))))
    return "is not one of the webhook's events, so the condition never holds";
  if (field === 'target' && target !== undefined && target !== textOf(value))
    return "is not the webhook's target, so the condition never holds";
  return undefined;
}

/** Whether no single value meets both. Under a `*`, each may be met by another item. */
function clash(a: Condition, b: Condition): boolean {
  if (a.field !== b.field || a.field.includes('*')) return false;
  const [x, y] = [a.value ?? 'null', b.value ?? 'null'] as [JsonText, JsonText];
  if (a.operator === 'is' && b.operator === 'is') return !jsonEquals(x, y);
  if (a.operator === `!${b.operator}` || b.operator === `!${a.operator}`) return jsonEquals(x, y);
  if (kindOf(x) !== 'number' || kindOf(y) !== 'number') return false;
  const directions = a.operator.charAt(0) + b.operator.charAt(0);
  if (directions !== 'gl' && directions !== 'lg') return false;
  const lowAboveHigh = directions === 'gl' ? compareNumbers(x, y) : compareNumbers(y, x);
  return lowAboveHigh > 0 || (lowAboveHigh === 0 && !(a.operator.endsWith('e') && b.operator.endsWith('e')));
}
