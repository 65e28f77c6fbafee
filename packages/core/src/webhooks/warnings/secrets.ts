import type { Faults } from '../../input/index.ts';
import { PRIVATE_KEY_PREFIX, PUBLIC_KEY_PREFIX } from '../../signing/ed25519.ts';
import { hmacSchemeOf, usesEd25519 } from '../../signing/sign.ts';
import type { WebhookDefinition } from '../webhook.ts';
import { FOREIGN_VARIABLE } from './request.ts';
import { UNSEEN } from './subscription.ts';

export function warnOfSecrets(definition: WebhookDefinition, warnings: Faults): void {
  const { secret, request } = definition;
  const credentials = {
    secret: secret?.value,
    'request.username': request.username,
    'request.password': request.password,
    'request.oauth2.clientId': request.oauth2?.clientId,
    'request.oauth2.clientSecret': request.oauth2?.clientSecret,
  };
  for (const [field, value = ''] of Object.entries(credentials)) {
    if (UNSEEN.test(value))
      warnings.add(
        field,
        'has a space or a newline at one end, or an invisible character, which counts as part of it: remove that',
      );
    if (/^(["']).*\1$/s.test(value)) warnings.add(field, 'is in quotes, which count as part of it');
    if (!/username|password/.test(field) && FOREIGN_VARIABLE.test(value))
      warnings.add(field, 'looks like a variable, but is used as it stands');
  }
  if (secret && !usesEd25519(definition))
    warnings.add('secret', keyWarning(secret.value, !hmacSchemeOf(definition)));
  warnOfScheme(definition, warnings);
}

function keyWarning(key: string, isStandard: boolean): string | undefined {
  if (key.startsWith(PRIVATE_KEY_PREFIX))
    return 'is an Ed25519 key, but is used as a shared secret: set signature.algorithm to ed25519';
  if (key.startsWith(PUBLIC_KEY_PREFIX))
    return `is a public key, with which anyone could sign: give the ${PRIVATE_KEY_PREFIX} key`;
  if (!isStandard) return undefined;
  if (/^v1a?,/.test(key))
    return 'starts with v1, which belongs to a signature and here counts as part of the key: start at whsec_';
  if (/whsec_/i.test(key) && !key.startsWith('whsec_'))
    return 'must start with whsec_ in lower case to be read as base64, and is used as plain text';
  return undefined;
}

function warnOfScheme(definition: WebhookDefinition, warnings: Faults): void {
  const { prefix = '', content = '{body}', format = '', timestampHeader } = hmacSchemeOf(definition) ?? {};
  if (/\{(timestamp|id|signature)\}/.test(prefix))
    warnings.add('signature.prefix', 'is sent as it stands: variables work in signature.format');
  if (!content.includes('{body}'))
    warnings.add('signature.content', 'has no {body}, so the signature does not protect the body');
  if (content.includes('{timestamp}') && !format.includes('{timestamp}') && !timestampHeader)
    warnings.add(
      'signature.content',
      'has a {timestamp} that the receiver is not told: put it in format, or set timestampHeader',
    );
}
