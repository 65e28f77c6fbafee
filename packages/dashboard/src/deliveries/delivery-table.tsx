import type { JSX } from 'preact';
import type { Delivery } from '../api/types.ts';
import { Table } from '../parts/table.tsx';
import { Relative, Time } from '../parts/time.tsx';
import { href } from '../shell/router.ts';
import { FAILURES, StatusBadge, webhookNameOf } from './status.tsx';

interface DeliveryTableProps {
  deliveries: Delivery[];
  /** What all of them share. */
  without?: 'webhook' | 'event';
}

export function DeliveryTable({ deliveries, without }: DeliveryTableProps): JSX.Element {
  const link = ({ uuid, test }: Delivery, text: string): JSX.Element => (
    <a class="clip" href={href(`/deliveries/${uuid}`)}>
      {text} {test && <span class="chip">test</span>}
    </a>
  );
  return (
    <Table
      rows={deliveries}
      keyOf={({ uuid }) => uuid}
      columns={[
        {
          title: 'Status',
          cell: ({ status, createdAt }) => (
            <>
              <StatusBadge status={status} />
              <small class="narrow">
                <Relative at={createdAt} />
              </small>
            </>
          ),
        },
        without === 'event'
          ? { title: 'Webhook', look: 'main', cell: (delivery) => link(delivery, webhookNameOf(delivery)) }
          : {
              title: 'Event',
              look: 'main',
              cell: (delivery) => (
                <>
                  {link(delivery, delivery.eventName)}
                  <small class="clip">{delivery.eventId}</small>
                </>
              ),
            },
        !without && {
          title: 'Webhook',
          look: 'main',
          cell: (delivery) => (
            <>
              <span class="clip">{webhookNameOf(delivery)}</span>
              <small class="clip">{delivery.target}</small>
            </>
          ),
        },
        { title: 'Problem', look: 'main extra', cell: (delivery) => <Problem delivery={delivery} /> },
        { title: 'Attempts', look: 'number extra', cell: ({ attemptsMade }) => attemptsMade },
        { title: 'Created', look: 'number extra', cell: ({ createdAt }) => <Time at={createdAt} /> },
      ]}
    />
  );
}

function Problem({
  delivery: { status, errorMessage, failureReason, nextAttemptAt },
}: {
  delivery: Delivery;
}): JSX.Element | null {
  if (status === 'success' || status === 'not_run') return null;
  const ending = failureReason ? FAILURES[failureReason] : undefined;
  return (
    <>
      <span class="clip" title={errorMessage ?? undefined}>
        {errorMessage?.replace(/^The receiver answered with status/, 'Answered')}
      </span>
      <small class="clip" title={ending}>
        {nextAttemptAt ? (
          <>
            Next attempt <Relative at={nextAttemptAt} awaited />
          </>
        ) : (
          ending
        )}
      </small>
    </>
  );
}
