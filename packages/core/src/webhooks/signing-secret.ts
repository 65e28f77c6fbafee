import { dialectOf } from '../dialects/registry.ts';
import { ValidationError } from '../errors.ts';
import { Faults } from '../input/index.ts';
import { isMask } from '../secrets/names.ts';
import { newPrivateKey } from '../signing/ed25519.ts';
import { hmacSchemeOf, secretFault, usesEd25519 } from '../signing/sign.ts';
import { restorer } from './credentials.ts';
import type { Secret, WebhookDefinition } from './webhook.ts';

/** The secret after a save. `given` is undefined if the caller left it out, and null to remove it. */
export function settleSecret(
  definition: WebhookDefinition,
  given: string | null | undefined,
  stored: WebhookDefinition | undefined,
  faults: Faults,
): Secret | undefined {
  const kept = stored?.secret;
  // A generated secret can be read anyway, so there is nothing to protect by asking for it again.
  if (isMask(given) && !kept?.generated) {
    restorer(definition.request, stored?.request, faults)('secret', kept?.value);
  }
  const keeps = given === undefined || isMask(given) || given === kept?.value;
  const secret = keeps ? kept : given === null ? undefined : { value: given, generated: false };
  if (keeps && stored && kept?.generated && usesEd25519(stored) !== usesEd25519(definition, kept.value)) {
    // A private key must never serve, and be shown, as a shared secret, and the other way round cannot work.
    return generateSecret(definition);
  }
  if (secret) {
    faults.add('secret', secretFault(definition, secret.value));
    return secret;
  }
  if (dialectOf(definition).alwaysSigns || usesEd25519(definition)) {
    return given === null && kept
      ? settleSecret(definition, undefined, stored, faults)
      : generateSecret(definition);
  }
  if (definition.signature) faults.add('secret', 'is missing, and the signature needs one');
  return undefined;
}

/** Sets or, with null, removes the secret and nothing else. */
export function withSecret(definition: WebhookDefinition, given: string | null): WebhookDefinition {
  const faults = new Faults();
  if (given === null && dialectOf(definition).alwaysSigns) {
    faults.add('secret', `cannot be removed, because the ${definition.dialect} dialect signs every request`);
  }
  if (given === null && definition.signature?.algorithm === 'ed25519')
    faults.add('secret', 'cannot be removed, because the signature needs a key');
  const secret = settleSecret(definition, given, definition, faults);
  faults.throwIfAny();
  return { ...definition, secret };
}

/** The new secret is `given`, or else a generated one. */
export function withRotatedSecret(
  definition: WebhookDefinition,
  graceSeconds: number,
  now: number,
  given?: string,
): WebhookDefinition {
  if (graceSeconds > 0 && hmacSchemeOf(definition)) {
    throw new ValidationError({
      graceSeconds: [
        "needs Standard Webhooks signatures: this webhook's header has room for one signature only",
      ],
    });
  }
  const { secret } = definition;
  const previous =
    secret && graceSeconds > 0 ? { value: secret.value, until: now + graceSeconds * 1000 } : undefined;
  const next = given === undefined ? generateSecret(definition) : withSecret(definition, given).secret;
  return { ...definition, secret: next && { ...next, previous } };
}

function generateSecret(definition: WebhookDefinition): Secret {
  return {
    value: usesEd25519(definition) ? newPrivateKey() : dialectOf(definition).newSecret(),
    generated: true,
  };
}
