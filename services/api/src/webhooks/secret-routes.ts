import {
  MASK,
  publicKeyOf,
  SecretSchema,
  usesEd25519,
  warningsOf,
  Strict,
  validated,
  type WebhookDefinition,
  withoutNulls,
  withRotatedSecret,
  withSecret,
} from '@hooklane/core';
import { lockWebhook, updateWebhook } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { HttpError } from '../http/errors.ts';
import { TextOrNull } from '../http/hal.ts';
import { type Call, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { visibleTo, webhookIn } from './find.ts';
import { Warnings } from './view.ts';

const SECRETS = { tag: 'Secrets', scope: 'manage', tenants: true } as const;

const SecretView = Strict(
  {
    secret: Type.Optional(Type.String()),
    publicKey: Type.Optional(Type.String({ description: 'In place of the secret, for Ed25519.' })),
  },
  { title: 'Secret' },
);
const NewSecret = Strict({
  secret: Type.Unsafe<string | null>({ ...SecretSchema, type: ['string', 'null'] }),
});
const Rotation = Strict({
  graceSeconds: Type.Optional(
    Type.Number({
      minimum: 0,
      maximum: 365 * 86_400,
      description: 'How long the old secret signs beside the new.',
    }),
  ),
});

/** A private key is never shown, since no receiver needs it. */
function secretView(webhook: WebhookDefinition): object {
  const value = webhook.secret?.value;
  return value && usesEd25519(webhook) ? { publicKey: publicKeyOf(value) } : { secret: value };
}

function changeSecret(
  { params: { uuid }, caller, audit }: Call<'uuid'>,
  { db, keyring }: Services,
  action: string,
  change: (definition: WebhookDefinition) => WebhookDefinition,
): Promise<WebhookDefinition> {
  return db.transaction(async (tx) => {
    const stored = visibleTo(caller, await lockWebhook(tx, keyring, uuid));
    const changed = await updateWebhook(tx, keyring, stored, change(stored));
    await audit({ action, subject: uuid, target: stored.subscription.target }, tx);
    return changed;
  });
}

export const secretRoutes = [
  route({
    ...SECRETS,
    method: 'GET',
    path: '/webhooks/:uuid/secret',
    summary: 'Show a secret that Hooklane generated, or a public key',
    answers: { 200: { description: 'The secret.', schema: SecretView } },
    async handle(call, services) {
      const webhook = await webhookIn(call, services);
      if (usesEd25519(webhook)) return { body: secretView(webhook) };
      const { uuid, secret, subscription } = webhook;
      if (!secret?.generated) {
        const reason = secret
          ? 'A secret that was supplied is never shown again'
          : 'This webhook has no secret';
        throw new HttpError(403, `${reason}: set one, or rotate to have one generated`);
      }
      await call.audit({ action: 'secret.revealed', subject: uuid, target: subscription.target });
      return { body: secretView(webhook) };
    },
  }),

  route({
    ...SECRETS,
    method: 'PUT',
    path: '/webhooks/:uuid/secret',
    summary: 'Set the secret, or remove it with null',
    body: { schema: NewSecret },
    answers: {
      200: { description: 'The mask, or null.', schema: Strict({ secret: TextOrNull, warnings: Warnings }) },
    },
    async handle(call, services) {
      const given = validated(NewSecret, JSON.parse(call.json)).secret;
      const action = given === null ? 'secret.removed' : 'secret.set';
      const changed = await changeSecret(call, services, action, (stored) => withSecret(stored, given));
      const warned = warningsOf(changed)?.secret;
      return { body: { secret: changed.secret ? MASK : null, warnings: warned && { secret: warned } } };
    },
  }),

  route({
    ...SECRETS,
    method: 'POST',
    path: '/webhooks/:uuid/secret/rotate',
    summary: 'Generate a new secret',
    body: { schema: Rotation, optional: true },
    answers: { 200: { description: 'The new secret.', schema: SecretView } },
    async handle(call, services) {
      const { graceSeconds = 0 } = validated(Rotation, withoutNulls(JSON.parse(call.json)));
      const rotated = await changeSecret(call, services, 'secret.rotated', (stored) =>
        withRotatedSecret(stored, graceSeconds, Date.now()),
      );
      return { body: secretView(rotated) };
    },
  }),
];
