import type { PartyScope, Subscription } from '@hooklane/core';
import type { StoredWebhook } from '@hooklane/store';
import type { Link } from '../http/hal.ts';
import { webhookName, webhookUrl } from './view.ts';

/** The links of a collection of webhooks at `url`, as the Pact Broker gives them. */
export function webhookListLinks(
  webhooks: StoredWebhook[],
  base: string,
  url: string,
  title = 'Webhooks',
): Record<string, Link | Link[]> {
  return {
    self: { title, href: url },
    'pb:create': { title: 'POST to create a webhook', href: url.split('?')[0] as string },
    'pb:webhooks': webhooks.map((webhook) => ({
      title: scopeTitle(webhook.subscription),
      name: webhookName(webhook),
      href: webhookUrl(base, webhook.uuid),
    })),
    curies: [{ name: 'pb', href: `${base}/doc/webhooks-{rel}`, templated: true }],
  };
}

function scopeTitle({ consumer, provider, target }: Subscription): string {
  const side = (scope: PartyScope, plural = ''): string => scope.name ?? `${plural}labeled '${scope.label}'`;
  if (consumer && provider) {
    return `A webhook for the pact between ${side(consumer, 'consumers ')} and ${side(provider, 'providers ')}`;
  }
  if (provider) return `A webhook for all pacts with provider ${side(provider)}`;
  if (consumer) return `A webhook for all pacts with consumer ${side(consumer)}`;
  return target === undefined ? 'A webhook for all pacts' : `A webhook for ${target}`;
}
