// What is accepted, but can never fire or does not send what its author plainly meant.
import { dialectOf } from '../../dialects/registry.ts';
import type { FieldErrors } from '../../errors.ts';
import { Faults } from '../../input/index.ts';
import { type JsonText, kindOf, members, valueAt } from '../../json/index.ts';
import { READ_ONLY } from '../read-input.ts';
import { WebhookSchema } from '../schema.ts';
import type { WebhookDefinition } from '../webhook.ts';
import { warnOfBody } from './body.ts';
import { warnOfConditions } from './conditions.ts';
import { warnOfRequest } from './request.ts';
import { warnOfSecrets } from './secrets.ts';
import { warnOfSubscription } from './subscription.ts';

/** Takes a definition that has no faults, and the text that it was read from. No message quotes a credential. */
export function warningsOf(definition: WebhookDefinition, json?: JsonText): FieldErrors | undefined {
  const warnings = new Faults();
  for (const warnOf of [warnOfSubscription, warnOfConditions, warnOfRequest, warnOfBody, warnOfSecrets])
    warnOf(definition, warnings);
  if (json) warnOfMembers(definition, json, warnings);
  return Object.keys(warnings.errors).length > 0 ? warnings.errors : undefined;
}

function warnOfMembers(definition: WebhookDefinition, json: JsonText, warnings: Faults): void {
  for (const path of [[], ['request'], ['request', 'headers'], ['request', 'params'], ['delivery']]) {
    const seen = new Set<string>();
    for (const [key] of members(valueAt(json, path))) {
      if (seen.has(key)) warnings.add([...path, key].join('.'), 'is given twice, and only the last counts');
      seen.add(key);
    }
  }
  if (!dialectOf(definition).ignoresUnknownMembers) return;
  for (const [key, value] of members(json)) {
    if (!Object.hasOwn(WebhookSchema.properties, key) && !READ_ONLY.includes(key) && kindOf(value) !== 'null')
      warnings.add(key, 'is not a known member, and is ignored');
  }
}
