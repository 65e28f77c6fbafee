import { DIALECT_NAMES, dialectOf, DIALECTS } from '../dialects/registry.ts';
import { sendsBody } from '../dialects/dialect.ts';
import type { Faults } from '../input/index.ts';
import { type JsonText, valueAt } from '../json/index.ts';
import { answerFieldFault } from '../network/answer.ts';
import { hasPlaceholder } from '../templates/placeholders.ts';
import { conditionReader } from './read-conditions.ts';
import type { SoundInput } from './read-input.ts';
import { textsOf } from './request-texts.ts';
import type { DeliveryOptions, WebhookDefinition } from './webhook.ts';

export function readDelivery(
  { delivery }: SoundInput,
  json: JsonText,
  faults: Faults,
): DeliveryOptions | undefined {
  if (!delivery) return undefined;
  const { successWhen, ...options } = delivery;
  const both = options.finalCodes?.filter((code) => options.successCodes?.includes(code)) ?? [];
  if (both.length > 0)
    faults.add(
      'delivery.finalCodes',
      `cannot have ${both.join(', ')}, which successCodes counts as a success`,
    );
  if (!successWhen) return options;
  const read = conditionReader(answerFieldFault, faults);
  return {
    ...options,
    successWhen: read(successWhen, valueAt(json, ['delivery', 'successWhen']), 'delivery.successWhen'),
  };
}

/** One request stands for many events, so nothing in it may depend on one of them. */
export function checkBatch(definition: WebhookDefinition, faults: Faults): void {
  if (!definition.delivery?.batch) return;
  const refuse = (cause: string): void => faults.add('delivery.batch', `cannot be used ${cause}`);
  const { dialect, request } = definition;
  if (!dialectOf(definition).batch) {
    const able = DIALECT_NAMES.filter((name) => DIALECTS[name].batch).join(' and ');
    refuse(`in the ${dialect} dialect: only ${able} have batches`);
  }
  if (!sendsBody(definition)) refuse(`with the method ${request.method}, which has no body`);
  if (request.body !== undefined)
    refuse("with the template in request.body: a batch's body is a JSON array of the usual envelopes");
  for (const { field, text } of textsOf({ ...request, body: undefined })) {
    if (hasPlaceholder(text))
      refuse(`with the variable in ${field}: a batch has no one event to fill it from`);
  }
}
