import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { withQuery } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import type { Event } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { DeliveryTable } from '../deliveries/delivery-table.tsx';
import { Button } from '../parts/button.tsx';
import { Code, Copyable } from '../parts/code.tsx';
import { Card, Facts, Page } from '../parts/page.tsx';
import { LoadedPage, Notice } from '../parts/states.tsx';
import { Time } from '../parts/time.tsx';
import { href, usePlace } from '../shell/router.ts';
import { NearMisses } from './near-misses.tsx';
import { EraseButton, PayloadCard } from './payload.tsx';

const PARENT: [string, string] = ['Events', '/events'];

const party = (given: Event['consumer']): string =>
  [given?.name, given?.version, given?.branch].filter(Boolean).join(' · ');

export function EventPage(): JSX.Element {
  const { id, target } = usePlace().query;
  const resource = useResource<Event>(
    withQuery(`/events/${encodeURIComponent((id || ' ').toWellFormed())}`, { target }),
    { every: 5000 },
  );
  const { may } = useAccess();
  return (
    <LoadedPage title="Event" parent={PARENT} resource={resource}>
      {(event, text) => (
        <Page title={event.name} parent={PARENT} badge={event.test && <span class="chip">test</span>}>
          <Deliveries event={event} />
          <div class="split">
            <PayloadCard
              answer={text}
              erased={event.erased}
              actions={may('manage') && <EraseButton event={event} />}
            />
            <Card title="Details" padded>
              <Facts
                facts={{
                  Id: <Copyable text={event.id} what="event's id" />,
                  Target: event.target,
                  'Ordering key': event.orderingKey,
                  Channels: event.channels?.join(', '),
                  'Content type': event.contentType,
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

function Deliveries({ event }: { event: Event }): JSX.Element {
  const [asked, setAsked] = useState(false);
  const deliveries = event._embedded.triggeredWebhooks;
  if (deliveries.length === 0) {
    return (
      <>
        <Notice
          tone="plain"
          title={event.deliveries > 0 ? 'Its deliveries are no longer kept' : 'No webhook wanted this event'}
        >
          {event.deliveries === 0 && 'None that was enabled matched it when it was published.'}
        </Notice>
        <NearMisses event={event} />
      </>
    );
  }
  const actions = (
    <div class="row">
      {deliveries.length < event.deliveries && (
        <a href={href('/deliveries', { event: event.id, target: event.target })}>All deliveries</a>
      )}
      {!event.test && (
        <Button look="quiet" aria-expanded={asked} onClick={() => setAsked(!asked)}>
          Why not others?
        </Button>
      )}
    </div>
  );
  return (
    <>
      <Card title="Deliveries" actions={actions}>
        <DeliveryTable deliveries={deliveries} without="event" />
      </Card>
      {asked && <NearMisses event={event} />}
    </>
  );
}
