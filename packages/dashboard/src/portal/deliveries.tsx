import type { JSX } from 'preact';
import { withQuery } from '../api/address.ts';
import type { Delivery, DeliveryList } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { StatusBadge } from '../deliveries/status.tsx';
import { Segments } from '../parts/fields.tsx';
import { NoMatch, TextFilter } from '../parts/filters.tsx';
import { Page } from '../parts/page.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { Pager, Table } from '../parts/table.tsx';
import { Relative } from '../parts/time.tsx';
import { href, setQuery, usePlace } from '../shell/router.ts';
import { endpointNameOf, problemOf } from './words.ts';

const STATUSES = [
  ['', 'All'],
  ['success', 'Delivered'],
  ['not_run,retrying', 'Waiting'],
  ['failure', 'Failed'],
] as const;

export function DeliveriesPage(): JSX.Element {
  return (
    <Page title="Deliveries" lead="Each event that we have sent to your endpoints, or are about to.">
      <Deliveries />
    </Page>
  );
}

/** Those of one endpoint, or of all. */
export function Deliveries({ endpoint }: { endpoint?: string }): JSX.Element {
  const { status = '', event, cursor } = usePlace().query;
  const query = { webhook: endpoint, status, event, cursor, limit: 25 };
  const list = useResource<DeliveryList>(withQuery('/triggered-webhooks', query), { every: 2000 });
  return (
    <section class="card" aria-label="Deliveries">
      <div class="card-head filters">
        <Segments
          label="Status"
          options={STATUSES}
          value={status}
          onChange={(next) => setQuery({ status: next })}
        />
        <TextFilter name="event" label="Exact event type or id" />
      </div>
      <Loaded resource={list}>
        {({ _embedded: { triggeredWebhooks: deliveries }, _links }) => {
          if (deliveries.length === 0 && (status || event || cursor)) return <NoMatch things="deliveries" />;
          if (deliveries.length === 0) {
            return (
              <Empty icon="send" title="Nothing has been sent yet">
                Events appear here as they happen, and so do tests.
              </Empty>
            );
          }
          return (
            <>
              <DeliveryTable deliveries={deliveries} ofOne={endpoint !== undefined} />
              <Pager links={_links} />
            </>
          );
        }}
      </Loaded>
    </section>
  );
}

function DeliveryTable({ deliveries, ofOne }: { deliveries: Delivery[]; ofOne: boolean }): JSX.Element {
  return (
    <Table
      rows={deliveries}
      keyOf={({ uuid }) => uuid}
      columns={[
        { title: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
        {
          title: 'Event',
          look: 'main',
          cell: (delivery) => (
            <>
              <a class="clip" href={href(`/deliveries/${delivery.uuid}`)}>
                {delivery.eventName} {delivery.test && <span class="chip">test</span>}
              </a>
              <small class="clip">
                {(delivery.status !== 'success' && problemOf(delivery)) || delivery.eventId}
              </small>
            </>
          ),
        },
        !ofOne && {
          title: 'Endpoint',
          look: 'main extra',
          cell: (delivery) => <span class="clip">{endpointNameOf(delivery)}</span>,
        },
        { title: 'Attempts', look: 'number extra', cell: ({ attemptsMade }) => attemptsMade },
        { title: 'When', look: 'number', cell: ({ createdAt }) => <Relative at={createdAt} /> },
      ]}
    />
  );
}
