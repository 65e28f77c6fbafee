import type { Faults } from '../input/index.ts';
import { hmacSchemeOf } from '../signing/sign.ts';
import { headerNameFault } from './check-request.ts';
import type { WebhookDefinition } from './webhook.ts';

export function checkSignature(definition: WebhookDefinition, faults: Faults): void {
  const { algorithm, ...plain } = definition.signature ?? {};
  if (algorithm === 'ed25519') {
    for (const member of Object.keys(plain))
      faults.add(`signature.${member}`, 'cannot be used with ed25519, whose form Standard Webhooks fixes');
    return;
  }
  const { content, format, timestampHeader } = plain;
  for (const member of ['header', 'timestampHeader'] as const) {
    const name = plain[member];
    if (name?.toLowerCase() === 'host') faults.add(`signature.${member}`, 'cannot be Host');
    else if (name) faults.add(`signature.${member}`, headerNameFault(name));
  }
  if (timestampHeader && timestampHeader.toLowerCase() === hmacSchemeOf(definition)?.header.toLowerCase())
    faults.add(
      'signature.timestampHeader',
      "cannot be the signature's own header: put {timestamp} in format",
    );
  if (content !== undefined) faults.add('signature.content', unknownNameFault(content, 'body'));
  if (format !== undefined) {
    faults.add('signature.format', unknownNameFault(format, 'signature'));
    if (!format.includes('{signature}')) faults.add('signature.format', 'must contain {signature}');
  }
}

function unknownNameFault(template: string, own: string): string | undefined {
  const known = [`{${own}}`, '{timestamp}', '{id}'];
  const unknown = template.match(/\$?\{[\w. -]+\}/g)?.find((name) => !known.includes(name));
  return unknown && `has the unknown variable ${unknown}; the names are ${known.join(', ')}`;
}
