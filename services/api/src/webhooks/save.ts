import {
  Faults,
  type JsonText,
  LIMITS,
  newWebhookUuid,
  parseWebhook,
  uuidFault,
  warningsOf,
  type WebhookDefinition,
  WebhookSchema,
} from '@hooklane/core';
import {
  createWebhook,
  failOutstanding,
  findWebhook,
  type LaneId,
  lockWebhook,
  type Queryable,
  type StoredWebhook,
  updateWebhook,
} from '@hooklane/store';
import { targetWithin } from '../access/caller.ts';
import type { Call, Reply } from '../http/route.ts';
import type { Services } from '../services.ts';
import { visibleTo } from './find.ts';
import { requestName, webhookUrl, webhookView } from './view.ts';

export const DEFINITION = {
  schema: WebhookSchema,
  limit: { bytes: LIMITS.definitionBytes, of: 'definition' },
};

/** The API fails this many batches of a disabled webhook's backlog before it answers. A worker does the rest. */
const BATCHES_IN_A_REQUEST = 10;

/** Reads a definition, and throws every fault in it together with those already in `faults`. */
export async function readDefinition(
  { caller }: Pick<Call, 'caller'>,
  { whitelists, guests, db }: Pick<Services, 'whitelists' | 'guests'> & { db: Queryable },
  json: JsonText,
  stored?: WebhookDefinition,
  faults = new Faults(),
): Promise<WebhookDefinition> {
  const unlisted = caller.target !== undefined;
  const definition = parseWebhook(json, { whitelists: { ...whitelists, unlisted }, stored }, faults);
  definition.subscription.target = targetWithin(caller, definition.subscription.target);
  for (const guest of guests) await guest.checkSubscription?.(db, definition.subscription, faults);
  faults.throwIfAny();
  // A blank description reads back as this name. Sent back, it must not outlive the URL that it came from.
  if (stored && !stored.description && definition.description === requestName(stored.request)) {
    definition.description = undefined;
  }
  return definition;
}

/** Creates a webhook, or with the uuid of one that exists, replaces it. */
export async function saveWebhook(
  call: Call<never>,
  services: Services,
  json: JsonText,
  given?: string,
): Promise<Reply> {
  const { db, keyring, waker } = services;
  const { caller, base, audit } = call;
  const uuid = given ?? newWebhookUuid();

  // What a disabled webhook still has pending must be gone before it can send again.
  const before = given === undefined ? undefined : await findWebhook(db, keyring, uuid);
  if (before && !visibleTo(caller, before).enabled) await failBacklog(services, before.id, Infinity);

  const { saved, created } = await db.transaction(async (tx) => {
    const found = given === undefined ? undefined : await lockWebhook(tx, keyring, uuid);
    const stored = found && visibleTo(caller, found);
    const faults = new Faults();
    if (!stored) faults.add('uuid', uuidFault(uuid));
    const definition = await readDefinition(call, { ...services, db: tx }, json, stored, faults);
    const webhook: StoredWebhook = stored
      ? await updateWebhook(tx, keyring, stored, definition)
      : await createWebhook(tx, keyring, { ...definition, uuid });
    const action = stored ? changeOf(stored, definition) : 'created';
    await audit({ action: `webhook.${action}`, subject: uuid, target: definition.subscription.target }, tx);
    return { saved: webhook, created: !stored };
  });

  const reply = {
    body: { ...webhookView(saved, caller, base), warnings: warningsOf(saved, json) },
    log: { webhook: uuid },
  };
  if (created) return { ...reply, status: 201, headers: { location: webhookUrl(base, uuid) } };
  if (saved.enabled) waker.wake([saved.id]);
  else await failBacklog(services, saved.id);
  return reply;
}

function changeOf(before: WebhookDefinition, after: WebhookDefinition): string {
  if (before.enabled === after.enabled) return 'updated';
  return after.enabled ? 'enabled' : 'disabled';
}

export async function failBacklog(
  { db, waker }: Services,
  lane: LaneId,
  batches = BATCHES_IN_A_REQUEST,
): Promise<void> {
  for (let done = 1; (await failOutstanding(db, lane)) && done < batches; done++);
  waker.wake([lane]);
}
