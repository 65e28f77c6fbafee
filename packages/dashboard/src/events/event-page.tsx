import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { withQuery } from '../api/address.ts';
import type { Event } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { DeliveryTable } from '../deliveries/delivery-table.tsx';
import { valueAt } from '../json/text.ts';
import { Code, Copyable } from '../parts/code.tsx';
import { Card, Facts, Page } from '../parts/page.tsx';
import { Empty, LoadedPage } from '../parts/states.tsx';
import { Time } from '../parts/time.tsx';
import { href, usePlace } from '../shell/router.ts';

const PARENT: [string, string] = ['Events', '/events'];

const party = (given: Event['consumer']): string =>
  [given?.name, given?.version, given?.branch].filter(Boolean).join(' · ');

export function EventPage(): JSX.Element {
  const { id, target } = usePlace().query;
  const resource = useResource<Event>(
    withQuery(`/events/${encodeURIComponent((id || ' ').toWellFormed())}`, { target }),
    { every: 5000 },
  );
  const payload = useMemo(() => valueAt(resource.text, 'payload') ?? '', [resource.text]);
  return (
    <LoadedPage title="Event" parent={PARENT} resource={resource}>
      {({ _embedded: { triggeredWebhooks: deliveries }, ...event }) => (
        <Page title={event.name} parent={PARENT} badge={event.test && <span class="chip">test</span>}>
          <Card
            title="Deliveries"
            actions={
              deliveries.length < event.deliveries && (
                <a href={href('/deliveries', { event: id, target })}>All deliveries</a>
              )
            }
          >
            {deliveries.length > 0 ? (
              <DeliveryTable deliveries={deliveries} without="event" />
            ) : (
              <Empty icon="hook" title="No webhook wanted this event">
                None that was enabled matched it when it was published. A webhook's preview, in its editor,
                says why an event does not match.
              </Empty>
            )}
          </Card>
          <div class="split">
            <Card title="Payload">
              <Code text={payload} what="payload" />
            </Card>
            <Card title="Details" padded>
              <Facts
                facts={{
                  Id: <Copyable text={event.id} what="event's id" />,
                  Target: event.target,
                  Published: <Time at={event.createdAt} />,
                  Consumer: party(event.consumer),
                  Provider: party(event.provider),
                  Flags: [event.silent && 'silent', event.secure && 'secure'].filter(Boolean).join(', '),
                }}
              />
              {event.variables && <Code text={JSON.stringify(event.variables)} what="variables" />}
            </Card>
          </div>
        </Page>
      )}
    </LoadedPage>
  );
}
