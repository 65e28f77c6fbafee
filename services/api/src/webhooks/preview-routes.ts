import {
  buildRequest,
  EventSchema,
  explainMatch,
  Faults,
  fitTo,
  LIMITS,
  matchEvent,
  members,
  messageOf,
  type NewEvent,
  newWebhookUuid,
  objectOf,
  Strict,
  TemplateError,
  timeOrderedUuid,
  transcribe,
  triggersOf,
  ValidationError,
  valueAt,
  warningsOf,
  type JsonText,
  type WebhookDefinition,
  WebhookSchema,
  kindOf,
  textOf,
} from '@hooklane/core';
import { VERSION } from '@hooklane/runtime';
import { findWebhook } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { RequestView } from '../deliveries/attempt-view.ts';
import { type Call, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { seenBy } from './find.ts';
import { givenEvent, sampleEvent } from './sample-event.ts';
import { readDefinition } from './save.ts';
import { Warnings } from './view.ts';

const PreviewRequest = Strict(
  {
    webhook: WebhookSchema,
    event: Type.Optional(EventSchema),
    uuid: Type.Optional(Type.String({ description: 'The saved webhook whose secrets the masks stand for.' })),
  },
  { title: 'PreviewRequest' },
);

const PreviewView = Strict(
  {
    fires: Type.Boolean(),
    reason: Type.String(),
    request: Type.Optional(RequestView),
    error: Type.Optional(Type.String({ description: 'Why no request can be made from this event.' })),
    warnings: Warnings,
  },
  { title: 'Preview' },
);

export const previewRoutes = [
  route({
    method: 'POST',
    path: '/webhooks/preview',
    tag: 'Webhooks',
    summary: 'Show whether a definition would fire for an event, and what it would send',
    scope: 'manage',
    tenants: true,
    quiet: true,
    body: {
      schema: PreviewRequest,
      limit: { bytes: LIMITS.eventBytes + LIMITS.definitionBytes, of: 'preview' },
    },
    answers: { 200: { description: 'Nothing is sent or stored.', schema: PreviewView } },
    async handle(call, services) {
      const faults = new Faults();
      const given = givenEvent(call, faults);
      const { json, stored } = await definitionIn(call, services, faults);
      const definition = await readDefinition(call, services, json, stored, faults);
      const event = given ?? fitTo(definition.subscription, await sampleEvent(call, services, definition));
      return { body: { ...preview(definition, event), warnings: warningsOf(definition, json) } };
    },
  }),
];

/** The definition is the member `webhook`, or else the body itself beside its `event`. */
async function definitionIn(
  call: Call<never>,
  services: Services,
  faults: Faults,
): Promise<{ json: JsonText; stored?: WebhookDefinition }> {
  const nested = valueAt(call.json, ['webhook']);
  const own = [...members(call.json)];
  if (!nested) {
    if (kindOf(call.json) !== 'object' || !own.some(([key]) => key === 'request' || key === 'url')) {
      throw new ValidationError({ ...faults.errors, webhook: ['is missing'] });
    }
    return { json: objectOf(own.filter(([key]) => key !== 'event')) };
  }
  for (const [key] of own)
    if (!Object.hasOwn(PreviewRequest.properties, key)) faults.add(key, 'is not a known member');
  const uuid = textOf(valueAt(call.json, ['uuid']) ?? valueAt(nested, ['uuid']));
  const found = /^[\w-]+$/.test(uuid) ? await findWebhook(services.db, services.keyring, uuid) : undefined;
  return { json: nested, stored: seenBy(call.caller, found) };
}

function preview(definition: WebhookDefinition, sample: NewEvent): object {
  const { subscription, enabled } = definition;
  const match = matchEvent(subscription, sample);
  const verdict = {
    fires: enabled && match.fires,
    reason: enabled ? explainMatch(subscription, sample, match) : 'It is disabled.',
  };
  const now = Date.now();
  const event = { ...sample, id: sample.id ?? timeOrderedUuid(now), createdAt: new Date(now) };
  const triggers = match.fires ? triggersOf(subscription, match.matchedRules) : undefined;
  try {
    const delivery = { uuid: timeOrderedUuid(now), id: '1', event, test: false, triggers };
    const request = buildRequest({ ...definition, uuid: newWebhookUuid() }, delivery, now, VERSION);
    return {
      ...verdict,
      request: transcribe(definition, request, undefined, LIMITS.renderedBodyBytes).request,
    };
  } catch (error) {
    if (error instanceof TemplateError) return { ...verdict, error: messageOf(error) };
    throw error;
  }
}
