import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { withQuery } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import type { DeliveryList, EventList } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { Button } from '../parts/button.tsx';
import { Segments } from '../parts/fields.tsx';
import { NoMatch, TextFilter } from '../parts/filters.tsx';
import { Card, Page } from '../parts/page.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { Pager } from '../parts/table.tsx';
import { eventHref, setQuery, usePlace } from '../shell/router.ts';
import { DeliveryTable } from './delivery-table.tsx';
import { TimeField, WebhookSelect } from './inputs.tsx';
import { ReplayButton } from './replay.tsx';
import { Runs } from './runs.tsx';

const STATUSES = [
  ['', 'All'],
  ['success', 'Delivered'],
  ['not_run,retrying', 'Waiting'],
  ['retrying', 'Retrying'],
  ['failure', 'Failed'],
] as const;

export function DeliveriesPage(): JSX.Element {
  const { may } = useAccess();
  const { status, webhook, event, target, since, until, cursor } = usePlace().query;
  const filters = { status, webhook, event, target, since, until, cursor };
  const [live, setLive] = useState(true);
  const list = useResource<DeliveryList>(withQuery('/triggered-webhooks', filters), {
    every: live ? 2000 : undefined,
  });
  const actions = (
    <>
      <Button class="button live" aria-pressed={live} onClick={() => setLive(!live)}>
        Live updates
      </Button>
      {may('manage') && <ReplayButton webhook={webhook} since={since} until={until} />}
    </>
  );
  return (
    <Page title="Deliveries" lead="Each is one event on its way to one webhook." actions={actions}>
      <Runs webhook={webhook} />
      <Filters />
      <Card>
        <Loaded resource={list}>
          {({ _embedded: { triggeredWebhooks }, _links }) => {
            if (triggeredWebhooks.length > 0) {
              return (
                <>
                  <DeliveryTable deliveries={triggeredWebhooks} />
                  <Pager links={_links} />
                </>
              );
            }
            if (Object.values(filters).some(Boolean)) return <NothingFound event={event} target={target} />;
            return (
              <Empty icon="send" title="No deliveries yet">
                When a published event matches a webhook, its delivery appears here.
              </Empty>
            );
          }}
        </Loaded>
      </Card>
    </Page>
  );
}

function Filters(): JSX.Element {
  const { tenant } = useAccess();
  const { status = '', webhook = '', since = '', until = '' } = usePlace().query;
  const [timed, setTimed] = useState(false);
  return (
    <div class="filters">
      <Segments
        label="Status"
        options={STATUSES}
        value={status}
        onChange={(status) => setQuery({ status })}
      />
      <TextFilter name="event" label="Event name or id" />
      {tenant === undefined && <TextFilter name="target" label="Target" />}
      <WebhookSelect
        label="Webhook"
        bare
        none="All webhooks"
        value={webhook}
        onChange={(webhook) => setQuery({ webhook })}
      />
      {timed || since || until ? (
        <div class="row range">
          <TimeField label="From" value={since} onChange={(since) => setQuery({ since })} />
          <TimeField label="Until" value={until} onChange={(until) => setQuery({ until })} />
        </div>
      ) : (
        <Button icon="clock" onClick={() => setTimed(true)}>
          Time range
        </Button>
      )}
    </div>
  );
}

/** An event with no delivery may still have arrived, which is the first thing to know. */
function NothingFound({ event, target }: { event?: string; target?: string }): JSX.Element {
  const { data } = useResource<EventList>(event && withQuery('/events', { id: event, target }));
  const unmatched = data?._embedded.events.find(({ id, deliveries }) => id === event && deliveries === 0);
  if (!unmatched) return <NoMatch things="deliveries" />;
  const link = (
    <a class="button" href={eventHref(unmatched.id, unmatched.target)}>
      See why
    </a>
  );
  return (
    <Empty icon="bolt" title="This event arrived, but no webhook wanted it" action={link}>
      No enabled webhook matched {unmatched.name} when it was published, so nothing was sent.
    </Empty>
  );
}
