import type { JSX } from 'preact';
import { withQuery } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import type { AuditEntry, AuditTrail } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { SelectField } from '../parts/fields.tsx';
import { NoMatch, TextFilter } from '../parts/filters.tsx';
import { Card, Page } from '../parts/page.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { Pager, Table } from '../parts/table.tsx';
import { Time } from '../parts/time.tsx';
import { href, setQuery, usePlace } from '../shell/router.ts';
import { useWebhookNames } from '../webhooks/names.ts';

const ACTIONS: Record<string, string> = {
  'webhook.created': 'Created a webhook',
  'webhook.updated': 'Edited a webhook',
  'webhook.enabled': 'Enabled a webhook',
  'webhook.disabled': 'Disabled a webhook',
  'webhook.paused': 'Paused a webhook',
  'webhook.resumed': 'Resumed a webhook',
  'webhook.tested': 'Tested a webhook',
  'webhook.deleted': 'Deleted a webhook',
  'secret.revealed': 'Revealed a secret',
  'secret.rotated': 'Rotated a secret',
  'secret.set': 'Set a secret',
  'secret.removed': 'Removed a secret',
  'delivery.retried': 'Retried a delivery',
  'deliveries.replayed': 'Replayed deliveries',
  'delivery.cancelled': 'Cancelled a delivery',
  'deliveries.cancelled': 'Cancelled deliveries',
  'deliveries.backfilled': 'Sent missed events',
  'deliveries.stopped': 'Stopped a replay or cancel',
  'event.erased': 'Erased a payload',
  'event-type.created': 'Created an event type',
  'event-type.updated': 'Edited an event type',
  'event-type.deleted': 'Deleted an event type',
  'key.created': 'Created a key',
  'key.revoked': 'Revoked a key',
  'portal-link.created': 'Created a portal link',
  'portal-link.revoked': 'Revoked a portal link',
};

export function AuditPage(): JSX.Element {
  const { tenant } = useAccess();
  const names = useWebhookNames();
  const { action, subject, target, cursor } = usePlace().query;
  const list = useResource<AuditTrail>(withQuery('/audit', { action, subject, target, cursor }), {
    every: 10_000,
  });
  return (
    <Page title="Audit trail" lead="Who changed, replayed or revealed what.">
      <div class="filters">
        <SelectField
          label="Action"
          bare
          options={[['', 'All actions'], ...Object.entries(ACTIONS)]}
          value={action ?? ''}
          onChange={(action) => setQuery({ action })}
        />
        <TextFilter name="subject" label="Id of the subject" />
        {tenant === undefined && <TextFilter name="target" label="Target" />}
      </div>
      <Card>
        <Loaded resource={list}>
          {({ _embedded: { entries }, _links }) => {
            if (entries.length === 0 && (action || subject || target || cursor))
              return <NoMatch things="entries" />;
            if (entries.length === 0) {
              return (
                <Empty icon="list" title="Nothing has been changed yet">
                  Changes to webhooks, secrets and keys are recorded here, and so are tests and retries.
                </Empty>
              );
            }
            return (
              <>
                <Table
                  rows={entries}
                  keyOf={({ id }) => id}
                  columns={[
                    {
                      title: 'Action',
                      look: 'main',
                      cell: ({ action, detail }) => (
                        <span class="clip" title={detail}>
                          {ACTIONS[action] ?? action} <span class="muted">{detail}</span>
                        </span>
                      ),
                    },
                    {
                      title: 'Subject',
                      look: 'main extra',
                      cell: (entry) => <Subject entry={entry} name={names.get(entry.subject)} />,
                    },
                    {
                      title: 'By',
                      look: 'main',
                      cell: ({ actor, target }) => (
                        <span class="clip">
                          {actor} {target && <span class="muted">in {target}</span>}
                        </span>
                      ),
                    },
                    { title: 'When', look: 'number', cell: ({ at }) => <Time at={at} /> },
                  ]}
                />
                <Pager links={_links} />
              </>
            );
          }}
        </Loaded>
      </Card>
    </Page>
  );
}

function Subject({ entry: { action, subject }, name }: { entry: AuditEntry; name?: string }): JSX.Element {
  const ofWebhook = /^(webhook|secret|deliveries)\./.test(action) && action !== 'webhook.deleted';
  const section = action.startsWith('delivery.') ? 'deliveries' : ofWebhook && 'webhooks';
  if (!section) return <span class="clip mono muted">{subject}</span>;
  return (
    <a class={name ? 'clip' : 'clip mono'} href={href(`/${section}/${subject}`)} title={subject}>
      {name ?? subject}
    </a>
  );
}
