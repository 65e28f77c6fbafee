import { createHash, randomBytes } from 'node:crypto';
import { indentedTokens, type JsonText, kindOf, RawJson, toJson, valueAt } from '../json/index.ts';
import { WEBHOOK_TRIGGER } from '../matching/triggers.ts';
import { checkRenderedSize } from '../templates/placeholders.ts';
import { type Composition, type Dialect, sendsBody } from './dialect.ts';

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz234567';

export const phabricator: Dialect = {
  hmac: { algorithm: 'sha256', header: 'X-Phabricator-Webhook-Signature', encoding: 'hex', prefix: '' },
  newSecret: () => spell(randomBytes(32)),
  alwaysSigns: true,

  compose: (composition) => ({
    body:
      composition.customBody ?? (sendsBody(composition.webhook) ? pretty(envelope(composition)) : undefined),
  }),
};

function envelope({ webhook, delivery }: Composition): JsonText {
  const { event, test } = delivery;
  const part = (name: string, kind: string): RawJson | undefined => {
    const value = valueAt(event.payload, [name]);
    return value && kindOf(value) === kind ? new RawJson(value) : undefined;
  };
  const triggers = test
    ? [phid('USER', 'tester')]
    : (delivery.triggers ?? [WEBHOOK_TRIGGER]).map((id) => triggerPhid(webhook.uuid, id));
  return toJson({
    object: part('object', 'object') ?? { type: 'EVNT', phid: phid('EVNT', event.id) },
    triggers: triggers.map((trigger) => ({ phid: trigger })),
    action: {
      test,
      silent: event.silent ?? false,
      secure: event.secure ?? false,
      epoch: Math.floor(event.createdAt.getTime() / 1000),
    },
    transactions: part('transactions', 'array') ?? [],
  });
}

function triggerPhid(webhookUuid: string, trigger: string): string {
  if (trigger === WEBHOOK_TRIGGER) return phid('HWBH', webhookUuid);
  return trigger.startsWith('#') ? phid('HRUL', webhookUuid + trigger) : trigger;
}

/** The same seed always gives the same PHID, so that retries agree. */
function phid(type: string, seed: string): string {
  return `PHID-${type}-${spell(createHash('sha256').update(seed).digest().subarray(0, 20))}`;
}

function spell(bytes: Buffer): string {
  return Array.from(bytes, (byte) => ALPHABET[byte % ALPHABET.length]).join('');
}

/** The final newline is part of what is signed. */
function pretty(json: JsonText): string {
  let text = '';
  for (const token of indentedTokens(json)) checkRenderedSize((text += token).length);
  return `${text}\n`;
}
