import { dialectOf, DIALECTS, inferDialect } from '../dialects/registry.ts';
import { Faults, type Members } from '../input/index.ts';
import { type JsonText, kindOf, valueAt } from '../json/index.ts';
import type { Subscription } from '../matching/match.ts';
import type { Whitelists } from '../network/index.ts';
import { checkRequest } from './check-request.ts';
import { checkSignature } from './check-signature.ts';
import { restoreCredentials } from './credentials.ts';
import { checkBatch, readDelivery } from './read-delivery.ts';
import { readInput } from './read-input.ts';
import { readRequest } from './read-request.ts';
import { readSubscription } from './read-subscription.ts';
import { settleSecret } from './signing-secret.ts';
import type { WebhookDefinition } from './webhook.ts';

export interface ParseOptions {
  whitelists: Whitelists;
  /** The definition that this one replaces. */
  stored?: WebhookDefinition;
}

/**
 * Reads a definition as a caller wrote it. The result is only usable if no fault was added; the caller
 * throws, since it may have faults of its own to add.
 */
export function parseWebhook(json: JsonText, options: ParseOptions, faults: Faults): WebhookDefinition {
  if (kindOf(json) !== 'object') {
    faults.add('body', 'must be an object');
    faults.throwIfAny();
  }
  const adoption = Object.values(DIALECTS)
    .map((dialect) => dialect.adopt?.(json, faults))
    .find(Boolean);
  const found = new Faults();
  const definition = readDefinition(adoption?.json ?? json, options, found);
  faults.addAll(found.errors, adoption?.rename);
  return definition;
}

function readDefinition(
  json: JsonText,
  { whitelists, stored }: ParseOptions,
  faults: Faults,
): WebhookDefinition {
  const given = JSON.parse(json) as Members;
  const { input, unknown } = readInput(given, faults);
  const subscription = readSubscription(input, json, faults);
  const passwordCleared = valueAt(json, ['request', 'password']) === 'null';
  const definition: WebhookDefinition = {
    description: input.description ?? stored?.description,
    enabled: input.enabled ?? true,
    dialect: input.dialect ?? stored?.dialect ?? inferDialect(eventsLimitedTo(subscription, faults)),
    subscription,
    request: restoreCredentials(readRequest(input, json, faults), stored?.request, passwordCleared, faults),
    signature: input.signature,
    delivery: readDelivery(input, json, faults),
  };
  definition.secret = settleSecret(definition, given.secret === null ? null : input.secret, stored, faults);

  const dialect = dialectOf(definition);
  if (!subscription.firehose && !subscription.events && !subscription.rules) {
    subscription.events = dialect.defaultEvents;
    if (!subscription.events && !['events', 'rules', 'firehose'].some((field) => faults.has(field))) {
      faults.add('events', `is missing: a ${definition.dialect} webhook needs events, rules or firehose`);
    }
  }
  if (!dialect.ignoresUnknownMembers) {
    for (const key of unknown) faults.add(key, 'is not a known member');
  }
  checkRequest(definition, whitelists, faults);
  checkSignature(definition, faults);
  checkBatch(definition, faults);
  dialect.validate?.(definition, faults);
  return definition;
}

function eventsLimitedTo({ firehose, events, rules }: Subscription, faults: Faults): string[] | undefined {
  // A member that is too faulty to read was still given, so the webhook is not after the default event.
  const unread = ['dialect', 'firehose', 'rules'].some((field) => faults.has(field));
  if (firehose || unread) return undefined;
  return events ?? (rules ? undefined : []);
}
