import type { JSX } from 'preact';
import type { WebhookHealth } from '../api/types.ts';
import { count } from '../parts/format.ts';
import { Card } from '../parts/page.tsx';
import { Notice } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';
import { href } from '../shell/router.ts';
import { HealthBadge, healthOf, HealthReason } from '../webhooks/health.tsx';

const MOST_SHOWN = 8;

/** A webhook that somebody disabled on purpose needs nothing. */
const needsAttention = (webhook: WebhookHealth): boolean =>
  webhook.disabledReason !== null || ['paused', 'failing', 'behind'].includes(healthOf(webhook));

export function Attention({ webhooks }: { webhooks: WebhookHealth[] }): JSX.Element {
  const troubled = webhooks.filter(needsAttention);
  if (troubled.length === 0) return <Notice tone="good" title="No webhook needs attention" />;
  const more = troubled.length > MOST_SHOWN ? 'There are more: all webhooks' : 'All webhooks';
  return (
    <Card title="Needs attention" actions={<a href={href('/webhooks')}>{more}</a>}>
      <Table
        rows={troubled.slice(0, MOST_SHOWN)}
        keyOf={({ uuid }) => uuid}
        columns={[
          {
            title: 'Webhook',
            look: 'main',
            cell: ({ uuid, description }) => (
              <a class="clip" href={href(`/webhooks/${uuid}`)}>
                {description}
              </a>
            ),
          },
          { title: 'Health', cell: (webhook) => <HealthBadge webhook={webhook} /> },
          {
            title: 'Why',
            look: 'main extra',
            cell: (webhook) => (
              <span class="clip muted" title={webhook.disabledReason ?? undefined}>
                <HealthReason webhook={webhook} />
              </span>
            ),
          },
          { title: 'Waiting', look: 'number extra', cell: ({ pending }) => count(pending) },
          { title: 'Failed', look: 'number extra', cell: ({ counts }) => count(counts.failure) },
        ]}
      />
    </Card>
  );
}
