import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { useAccess } from '../api/caller.ts';
import { ApiError, asApiError, request } from '../api/request.ts';
import type { DeliveryDetail } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { Timeline } from '../deliveries/attempts.tsx';
import { StatusBadge } from '../deliveries/status.tsx';
import { valueAt } from '../json/text.ts';
import { ActionButton } from '../parts/button.tsx';
import { Code, Copyable } from '../parts/code.tsx';
import { Card, Facts, Page } from '../parts/page.tsx';
import { Empty, LoadedPage, Notice } from '../parts/states.tsx';
import { Relative, Time } from '../parts/time.tsx';
import { toast } from '../parts/toast.tsx';
import { href } from '../shell/router.ts';
import { plain } from './plain.ts';
import { endpointNameOf, inPlainWords, named, problemOf } from './words.ts';

const PARENT: [string, string] = ['Deliveries', '/deliveries'];

export function DeliveryPage({ uuid }: { uuid: string }): JSX.Element {
  const mayChange = useAccess().may('manage');
  const resource = useResource<DeliveryDetail>(`/triggered-webhooks/${uuid}`, { every: 2000 });
  const payload = useMemo(() => valueAt(resource.text, 'payload') ?? '', [resource.text]);

  async function replay(): Promise<void> {
    await request('POST', `/triggered-webhooks/${uuid}/retry`).catch((error: unknown) => {
      throw new ApiError(0, plain(asApiError(error).message));
    });
    toast('Sending it again');
  }
  return (
    <LoadedPage title="Delivery" parent={PARENT} resource={named('delivery', resource)}>
      {(delivery) => {
        const {
          status,
          attempts,
          eventName,
          eventId,
          createdAt,
          webhookUuid,
          name: unlessDeleted,
        } = delivery;
        const [name, endpoint] = [endpointNameOf(delivery), `/endpoints/${webhookUuid}`];
        const erased = delivery.failureReason === 'erased';
        return (
          <Page
            title={eventName}
            parent={unlessDeleted ? [name, endpoint] : PARENT}
            badge={
              <>
                <StatusBadge status={status} />
                {delivery.test && <span class="chip">test</span>}
              </>
            }
            actions={
              mayChange &&
              unlessDeleted &&
              !erased && (
                <ActionButton look={status === 'success' ? undefined : 'primary'} icon="retry" work={replay}>
                  Replay
                </ActionButton>
              )
            }
          >
            <div role="status">
              <Verdict delivery={delivery} />
            </div>
            <div class="columns">
              <Card title="Attempts">
                {attempts.length > 0 ? (
                  <Timeline attempts={attempts.map(inPlainWords)} />
                ) : (
                  <Empty icon="clock" title="We have not called your server" />
                )}
              </Card>
              <div class="stack">
                <Card title="Details" padded>
                  <Facts
                    facts={{
                      Endpoint: unlessDeleted ? <a href={href(endpoint)}>{name}</a> : name,
                      Created: <Time at={createdAt} />,
                      Event: <Copyable text={eventId} what="event's id" />,
                      Delivery: <Copyable text={uuid} what="delivery's id" />,
                    }}
                  />
                </Card>
                {!erased && (
                  <Card title="Event data">
                    <Code text={payload} what="event's data" />
                  </Card>
                )}
              </div>
            </div>
          </Page>
        );
      }}
    </LoadedPage>
  );
}

function Verdict({ delivery }: { delivery: DeliveryDetail }): JSX.Element {
  const { status, attemptsMade, nextAttemptAt } = delivery;
  const problem = problemOf(delivery);
  if (status === 'success') {
    return (
      <Notice
        tone="good"
        title={`Your server accepted this event${attemptsMade > 1 ? ` on attempt ${attemptsMade}` : ''}`}
      />
    );
  }
  if (status === 'failure') {
    return (
      <Notice tone="bad" title="This event was not delivered">
        {problem && `${problem}. `}We do not try again unless it is replayed.
      </Notice>
    );
  }
  return (
    <Notice
      tone={problem ? 'warn' : 'plain'}
      title={problem ? 'We will try again' : 'This event is waiting for its turn'}
    >
      {problem && `${problem}. `}
      {nextAttemptAt && (
        <span aria-live="off">
          The next attempt is due <Relative at={nextAttemptAt} awaited />.
        </span>
      )}
    </Notice>
  );
}
