import type { JSX } from 'preact';
import { useAccess } from '../api/caller.ts';
import { request } from '../api/request.ts';
import type { DeliveryDetail } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { PayloadCard } from '../events/payload.tsx';
import { ActionButton } from '../parts/button.tsx';
import { Copyable } from '../parts/code.tsx';
import { Card, Facts, Page } from '../parts/page.tsx';
import { Empty, LoadedPage } from '../parts/states.tsx';
import { Time } from '../parts/time.tsx';
import { toast } from '../parts/toast.tsx';
import { eventHref, href } from '../shell/router.ts';
import { Timeline } from './attempts.tsx';
import { StatusBadge, webhookNameOf } from './status.tsx';
import { Verdict } from './verdict.tsx';

const PARENT: [string, string] = ['Deliveries', '/deliveries'];

export function DeliveryPage({ uuid }: { uuid: string }): JSX.Element {
  const { may } = useAccess();
  const resource = useResource<DeliveryDetail>(`/triggered-webhooks/${uuid}`, { every: 2000 });
  return (
    <LoadedPage title="Delivery" parent={PARENT} resource={resource}>
      {(delivery, text) => {
        const { status, attempts, name: unlessDeleted, erased } = delivery;
        return (
          <Page
            title={delivery.eventName}
            parent={PARENT}
            badge={<StatusBadge status={status} />}
            lead={`${delivery.test ? 'A test sent to' : 'To'} ${webhookNameOf(delivery)}`}
            actions={may('manage') && unlessDeleted && !erased && <Actions delivery={delivery} />}
          >
            <Verdict delivery={delivery} />
            <div class="split">
              <Card title="Attempts">
                {attempts.length > 0 ? (
                  <Timeline attempts={attempts} />
                ) : (
                  <Empty icon="clock" title="No request has been made" />
                )}
              </Card>
              <div class="stack">
                <Details delivery={delivery} />
                <PayloadCard answer={text} erased={erased} />
              </div>
            </div>
          </Page>
        );
      }}
    </LoadedPage>
  );
}

function Actions({ delivery: { uuid, status, finishedAt } }: { delivery: DeliveryDetail }): JSX.Element {
  const act = (action: string, done: string) => async (): Promise<void> => {
    await request('POST', `/triggered-webhooks/${uuid}/${action}`);
    toast(done);
  };
  return (
    <>
      {!finishedAt && (
        <ActionButton icon="cross" work={act('cancel', 'Cancelled the delivery')}>
          Cancel delivery
        </ActionButton>
      )}
      <ActionButton
        key="retry"
        look={status === 'success' ? undefined : 'primary'}
        icon="retry"
        work={act('retry', 'Queued it to be sent now')}
      >
        {status === 'success' ? 'Send again' : 'Retry now'}
      </ActionButton>
    </>
  );
}

function Details({ delivery }: { delivery: DeliveryDetail }): JSX.Element {
  const { uuid, webhookUuid, eventId, target, createdAt, nextAttemptAt, finishedAt } = delivery;
  const name = webhookNameOf(delivery);
  return (
    <Card title="Details" padded>
      <Facts
        facts={{
          Webhook: delivery.name ? <a href={href(`/webhooks/${webhookUuid}`)}>{name}</a> : name,
          Event: <a href={eventHref(eventId, target)}>{eventId}</a>,
          Target: target,
          Created: <Time at={createdAt} />,
          'Next attempt': nextAttemptAt && <Time at={nextAttemptAt} />,
          Finished: finishedAt && <Time at={finishedAt} />,
          Id: <Copyable text={uuid} what="delivery's id" />,
        }}
      />
    </Card>
  );
}
