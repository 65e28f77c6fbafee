import type { JSX } from 'preact';
import { withQuery } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import type { WebhookList, WebhookWithStatus } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { Segments } from '../parts/fields.tsx';
import { NoMatch, TextFilter } from '../parts/filters.tsx';
import { count, percent } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { Card, Page } from '../parts/page.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { Pager, Table } from '../parts/table.tsx';
import { href, setQuery, usePlace } from '../shell/router.ts';
import { HealthBadge, HealthReason } from './health.tsx';
import { eventNamesOf } from './sample-event.ts';

const STATES = [
  ['', 'All'],
  ['active', 'Active'],
  ['paused', 'Paused'],
  ['disabled', 'Disabled'],
] as const;

export function NewWebhookLink(): JSX.Element | null {
  if (!useAccess().may('manage')) return null;
  return (
    <a class="button primary" href={href('/webhooks/new')}>
      <Icon name="plus" />
      New webhook
    </a>
  );
}

export function WebhooksPage(): JSX.Element {
  const { search, state, cursor } = usePlace().query;
  const list = useResource<WebhookList>(
    withQuery('/webhooks', { embed: true, limit: 50, search, state, cursor }),
    {
      // A search decrypts every webhook, so it is repeated less often.
      every: search ? 30_000 : 5000,
    },
  );
  return (
    <Page
      title="Webhooks"
      lead="Where events go, and how each receiver is doing."
      actions={<NewWebhookLink />}
    >
      <div class="filters">
        <TextFilter name="search" label="Search by name, host, target or event" />
        <Segments
          label="State"
          options={STATES}
          value={state ?? ''}
          onChange={(state) => setQuery({ state })}
        />
      </div>
      <Card>
        <Loaded resource={list}>
          {({ _embedded, _links }) => {
            const webhooks = _embedded?.webhooks ?? [];
            if (webhooks.length === 0 && (search || state || cursor)) return <NoMatch things="webhooks" />;
            if (webhooks.length === 0) {
              return (
                <Empty icon="hook" title="No webhooks yet">
                  A webhook names the events that a receiver wants, and the URL to send them to.
                </Empty>
              );
            }
            return (
              <>
                <WebhookTable webhooks={webhooks} />
                <Pager links={_links} />
              </>
            );
          }}
        </Loaded>
      </Card>
    </Page>
  );
}

function WebhookTable({ webhooks }: { webhooks: WebhookWithStatus[] }): JSX.Element {
  const { tenant } = useAccess();
  return (
    <Table
      rows={webhooks}
      keyOf={({ uuid }) => uuid}
      columns={[
        {
          title: 'Webhook',
          look: 'main',
          cell: ({ uuid, description, request }) => (
            <>
              <a class="clip" href={href(`/webhooks/${uuid}`)}>
                {description}
              </a>
              <small class="clip">{request.url.split('?')[0]}</small>
            </>
          ),
        },
        {
          title: 'Events',
          look: 'main extra',
          cell: (webhook) => (
            <>
              <span class="clip mono">
                {webhook.firehose ? 'all events' : eventNamesOf(webhook).join(', ') || 'by rules'}
              </span>
              {tenant === undefined && (
                <small class="clip">{webhook.target ? `of ${webhook.target}` : 'of any target'}</small>
              )}
            </>
          ),
        },
        {
          title: 'Health',
          look: 'main',
          cell: (webhook) => (
            <>
              <HealthBadge webhook={{ ...webhook, ...webhook.status }} />
              <small class="clip">
                <HealthReason webhook={{ ...webhook, ...webhook.status }} />
              </small>
            </>
          ),
        },
        { title: 'Waiting', look: 'number extra', cell: ({ status }) => count(status.pending) },
        {
          title: 'Delivered',
          look: 'number extra',
          cell: ({ status: { counts } }) =>
            percent(counts.success, counts.success + counts.failure + counts.retrying),
        },
      ]}
    />
  );
}
