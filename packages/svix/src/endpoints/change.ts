import { type Call, failBacklog, readDefinition } from '@hooklane/api/host';
import { ConflictError, MASK, parseUrl, type WebhookDefinition } from '@hooklane/core';
import { createWebhook, deleteWebhook, type StoredWebhook, updateWebhook } from '@hooklane/store';
import type { Application } from '../applications/store.ts';
import { isId, newId } from '../frame/ids.ts';
import { changed, refuse, renaming } from '../frame/input.ts';
import type { Changing } from '../frame/route.ts';
import { definitionAfter, type EndpointChange, rateLimitOf, shownTo, svixNameOf } from './definition.ts';
import { type Endpoint, findEndpoint, holdEndpoints, saveExtras } from './store.ts';

/** Creates an endpoint, or changes `before`. Both it and the application are held. */
export async function saveEndpoint(
  call: Call<never>,
  services: Changing,
  app: Application,
  before: Endpoint | undefined,
  given: EndpointChange,
): Promise<Endpoint> {
  const stored = before?.webhook;
  const uid = changed(given.uid, before?.uid);
  if (uid !== undefined && uid !== before?.uid) await checkUid(services, app, uid);
  if (stored) checkMove(call, stored, given);

  const keepsRate = given.throttleRate === undefined && !before?.inheritsRate;
  const ownRate = keepsRate ? stored?.delivery?.rateLimit : rateLimitOf(given.throttleRate ?? undefined);
  const rateLimit = ownRate ?? rateLimitOf(app.throttleRate);
  const json = definitionAfter(call, stored, given, { target: app.target, rateLimit });
  const read = await renaming(svixNameOf, () => readDefinition(call, services, json, stored));
  const webhook = await saveDefinition(
    call,
    services,
    stored,
    given.secret ? withReadableSecret(read) : read,
  );

  const metadata = changed(given.metadata, before?.metadata) ?? {};
  const endpoint = { webhook, uid, metadata, inheritsRate: rateLimit !== ownRate };
  await saveExtras(services.db, endpoint);
  return endpoint;
}

/** Svix shows a secret again whoever chose it, and the engine only one that counts as generated. */
export function withReadableSecret(definition: WebhookDefinition): WebhookDefinition {
  return { ...definition, secret: definition.secret && { ...definition.secret, generated: true } };
}

async function checkUid(services: Changing, app: Application, uid: string): Promise<void> {
  if (isId('ep', uid)) refuse('uid', "cannot look like an endpoint's id");
  if (await findEndpoint(services, app, uid))
    throw new ConflictError(`An endpoint with the uid ${JSON.stringify(uid)} already exists`);
}

/** The engine would ask for the headers again, which Svix's SDKs cannot send with a change of URL. */
function checkMove(call: Call<never>, stored: StoredWebhook, { url, headers }: EndpointChange): void {
  const origin = url && headers === undefined && parseUrl(url)?.origin;
  if (!origin || origin === parseUrl(stored.request.url)?.origin) return;
  const sensitive = Object.entries(shownTo(call, stored).request.headers ?? {}).filter(
    ([, value]) => value === MASK,
  );
  if (sensitive.length === 0) return;
  const names = sensitive.map(([name]) => name).join(', ');
  refuse(
    'url',
    `cannot move to another origin with sensitive headers: remove ${names} first, and set them again afterwards`,
  );
}

async function saveDefinition(
  call: Call<never>,
  services: Changing,
  stored: StoredWebhook | undefined,
  definition: WebhookDefinition,
): Promise<StoredWebhook> {
  const { db, keyring, afterwards } = services;
  const { enabled, subscription } = definition;
  const toggled = stored !== undefined && stored.enabled !== enabled;
  // What a disabled webhook still has pending must be gone before it can send again.
  if (toggled && enabled) await failBacklog(services, stored.id, Infinity);
  const saved = stored
    ? await updateWebhook(db, keyring, stored, definition)
    : await createWebhook(db, keyring, { ...definition, uuid: newId('ep') });
  const action = !stored ? 'created' : !toggled ? 'updated' : enabled ? 'enabled' : 'disabled';
  await call.audit({ action: `webhook.${action}`, subject: saved.uuid, target: subscription.target });
  if (stored) afterwards((usual) => (enabled ? usual.waker.wake([saved.id]) : failBacklog(usual, saved.id)));
  return saved;
}

export async function removeEndpoint(
  { audit }: Call<never>,
  { db, afterwards }: Changing,
  { webhook }: Endpoint,
): Promise<void> {
  const { id, uuid, subscription, description } = webhook;
  await deleteWebhook(db, id);
  await audit({ action: 'webhook.deleted', subject: uuid, target: subscription.target, detail: description });
  afterwards((usual) => failBacklog(usual, id));
}

/** Gives an application's endpoints its new target, and those without a rate of their own its new rate. */
export async function followApplication(
  services: Changing,
  before: Application,
  { target, throttleRate }: Application,
): Promise<void> {
  const { db, keyring, afterwards } = services;
  for (const { webhook, ...extras } of await holdEndpoints(services, before)) {
    const { subscription, delivery } = webhook;
    const follows = extras.inheritsRate || !delivery?.rateLimit;
    await updateWebhook(db, keyring, webhook, {
      ...webhook,
      subscription: { ...subscription, target },
      delivery: follows ? { ...delivery, rateLimit: rateLimitOf(throttleRate) } : delivery,
    });
    await saveExtras(db, { ...extras, webhook, inheritsRate: follows && throttleRate !== undefined });
    afterwards(({ waker }) => waker.wake([webhook.id]));
  }
}
