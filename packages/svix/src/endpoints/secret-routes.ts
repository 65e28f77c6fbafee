import { HttpError } from '@hooklane/api/host';
import { publicKeyOf, SecretSchema, Strict, usesEd25519, withRotatedSecret } from '@hooklane/core';
import { updateWebhook } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { readInput, renaming } from '../frame/input.ts';
import { changingRoute, DONE, MANAGING, svixRoute } from '../frame/route.ts';
import { withReadableSecret } from './change.ts';
import { withPrefix } from './definition.ts';
import { endpointIn, heldEndpointIn } from './store.ts';

const DAY_SECONDS = 86_400;

const Rotation = Strict(
  {
    key: Type.Optional(SecretSchema),
    gracePeriodSeconds: Type.Optional(
      Type.Integer({ minimum: 0, maximum: 7 * DAY_SECONDS, default: DAY_SECONDS }),
    ),
  },
  { title: 'SvixRotation' },
);

export const secretRoutes = [
  svixRoute({
    ...MANAGING,
    method: 'GET',
    path: '/app/:app/endpoint/:endpoint/secret',
    summary: "Show the key that verifies an endpoint's requests",
    answers: {
      200: {
        description: 'The secret, or the public key of an Ed25519 one.',
        schema: Strict({ key: Type.String() }),
      },
    },
    async handle(call, services) {
      const { app, endpoint } = await endpointIn(call, services);
      const { uuid, secret } = endpoint.webhook;
      if (secret && usesEd25519(endpoint.webhook)) return { body: { key: publicKeyOf(secret.value) } };
      if (!secret?.generated) {
        throw new HttpError(
          403,
          "This webhook's secret was not set through Svix's API, and cannot be shown: rotate it",
        );
      }
      await call.audit({ action: 'secret.revealed', subject: uuid, target: app.target });
      return { body: { key: secret.value } };
    },
  }),

  changingRoute({
    ...MANAGING,
    method: 'POST',
    path: '/app/:app/endpoint/:endpoint/secret/rotate',
    summary: "Replace an endpoint's secret, while the old one signs beside it for a time",
    body: { schema: Rotation, optional: true },
    answers: DONE,
    async handle(call, services) {
      const { app, endpoint } = await heldEndpointIn(call, services);
      const { webhook } = endpoint;
      const { key, gracePeriodSeconds } = readInput(Rotation, call.json);
      const rotated = await renaming(
        (field) => (field === 'graceSeconds' ? 'gracePeriodSeconds' : 'key'),
        () =>
          withRotatedSecret(
            webhook,
            gracePeriodSeconds ?? DAY_SECONDS,
            Date.now(),
            key ? withPrefix(key) : undefined,
          ),
      );
      await updateWebhook(services.db, services.keyring, webhook, withReadableSecret(rotated));
      await call.audit({ action: 'secret.rotated', subject: webhook.uuid, target: app.target });
      return { status: 204 };
    },
  }),
];
