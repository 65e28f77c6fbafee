import type { JSX } from 'preact';
import { withQuery } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import type { EventList } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { NoMatch, TextFilter } from '../parts/filters.tsx';
import { count } from '../parts/format.ts';
import { Card, Page } from '../parts/page.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { Pager, Table } from '../parts/table.tsx';
import { Time } from '../parts/time.tsx';
import { eventHref, usePlace } from '../shell/router.ts';

export function EventsPage(): JSX.Element {
  const { tenant } = useAccess();
  const { id, name, target, cursor } = usePlace().query;
  const list = useResource<EventList>(withQuery('/events', { id, name, target, cursor }), { every: 5000 });
  return (
    <Page title="Events" lead="What was published, and how many webhooks each matched.">
      <div class="filters">
        <TextFilter name="name" label="Name" />
        <TextFilter name="id" label="Id" />
        {tenant === undefined && <TextFilter name="target" label="Target" />}
      </div>
      <Card>
        <Loaded resource={list}>
          {({ _embedded: { events }, _links }) => {
            if (events.length === 0 && (id || name || target || cursor)) return <NoMatch things="events" />;
            if (events.length === 0) {
              return (
                <Empty icon="bolt" title="No events yet">
                  An application publishes them with <code>POST /events</code> or through the queue.
                </Empty>
              );
            }
            return (
              <>
                <Table
                  rows={events}
                  keyOf={(event) => eventHref(event.id, event.target)}
                  columns={[
                    {
                      title: 'Name',
                      look: 'main',
                      cell: ({ id, name, target, test }) => (
                        <a class="clip" href={eventHref(id, target)}>
                          {name} {test && <span class="chip">test</span>}
                        </a>
                      ),
                    },
                    {
                      title: 'Id',
                      look: 'main',
                      cell: ({ id }) => <span class="clip mono muted">{id}</span>,
                    },
                    tenant === undefined && {
                      title: 'Target',
                      look: 'main extra',
                      cell: ({ target }) => <span class="clip">{target}</span>,
                    },
                    {
                      title: 'Deliveries',
                      look: 'number',
                      cell: ({ deliveries }) =>
                        deliveries > 0 ? count(deliveries) : <span class="muted">None</span>,
                    },
                    {
                      title: 'Published',
                      look: 'number extra',
                      cell: ({ createdAt }) => <Time at={createdAt} />,
                    },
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
