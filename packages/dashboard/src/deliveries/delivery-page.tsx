import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { useAccess } from '../api/caller.ts';
import { request } from '../api/request.ts';
import type { DeliveryDetail, WebhookStatus } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { valueAt } from '../json/text.ts';
import { ActionButton } from '../parts/button.tsx';
import { Code, Copyable } from '../parts/code.tsx';
import { plural } from '../parts/format.ts';
import { Card, Facts, Page } from '../parts/page.tsx';
import { Empty, LoadedPage, Notice } from '../parts/states.tsx';
import { Relative, Time } from '../parts/time.tsx';
import { toast } from '../parts/toast.tsx';
import { eventHref, href } from '../shell/router.ts';
import { Timeline } from './attempts.tsx';
import { FAILURES, StatusBadge, webhookNameOf } from './status.tsx';

const PARENT: [string, string] = ['Deliveries', '/deliveries'];

export function DeliveryPage({ uuid }: { uuid: string }): JSX.Element {
  const { may } = useAccess();
  const resource = useResource<DeliveryDetail>(`/triggered-webhooks/${uuid}`, { every: 2000 });
  const payload = useMemo(() => valueAt(resource.text, 'payload') ?? '', [resource.text]);

  async function retry(): Promise<void> {
    await request('POST', `/triggered-webhooks/${uuid}/retry`);
    toast('Queued it to be sent now');
  }
  return (
    <LoadedPage title="Delivery" parent={PARENT} resource={resource}>
      {(delivery) => {
        const { status, attempts, name: unlessDeleted } = delivery;
        const button = (
          <ActionButton look={status === 'success' ? undefined : 'primary'} icon="retry" work={retry}>
            {status === 'success' ? 'Send again' : 'Retry now'}
          </ActionButton>
        );
        return (
          <Page
            title={delivery.eventName}
            parent={PARENT}
            badge={<StatusBadge status={status} />}
            lead={`${delivery.test ? 'A test sent to' : 'To'} ${webhookNameOf(delivery)}`}
            actions={may('manage') && unlessDeleted && button}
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
                <Card title="Payload">
                  <Code text={payload} what="payload" />
                </Card>
              </div>
            </div>
          </Page>
        );
      }}
    </LoadedPage>
  );
}

const sentence = (text: string): string => (text.endsWith('.') ? text : `${text}.`);

/** Did it arrive, why not, and what happens next. */
function Verdict({ delivery }: { delivery: DeliveryDetail }): JSX.Element {
  const { status, errorMessage, failureReason, finishedAt, attemptsMade, test } = delivery;
  if (status === 'success') {
    return (
      <Notice tone="good" title="It arrived">
        The receiver accepted it {finishedAt && <Relative at={finishedAt} />}
        {attemptsMade > 1 && `, on attempt ${attemptsMade}`}.
      </Notice>
    );
  }
  const cause = errorMessage && `${sentence(errorMessage)} `;
  if (status === 'failure') {
    return (
      <Notice
        tone="bad"
        title={attemptsMade > 0 ? `It failed after ${plural(attemptsMade, 'attempt')}` : 'It was never sent'}
      >
        {cause}
        {test && failureReason === 'exhausted'
          ? 'A test is tried once.'
          : failureReason && FAILURES[failureReason]}
      </Notice>
    );
  }
  return (
    <Notice
      tone={attemptsMade > 0 ? 'warn' : 'plain'}
      title={attemptsMade > 0 ? 'It is waiting to be tried again' : 'It is waiting for its turn'}
    >
      {cause}
      <NextAttempt delivery={delivery} />
    </Notice>
  );
}

function NextAttempt({
  delivery: { webhookUuid, nextAttemptAt, attemptsRemaining },
}: {
  delivery: DeliveryDetail;
}): JSX.Element {
  const { data } = useResource<WebhookStatus>(`/webhooks/${webhookUuid}/status`, { every: 5000 });
  const paused = data?.paused && data.pausedUntil === nextAttemptAt;
  return (
    <>
      {paused && 'The webhook is paused. '}
      The next attempt is due {nextAttemptAt && <Relative at={nextAttemptAt} awaited />}, with{' '}
      {plural(attemptsRemaining, 'attempt')} left.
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
