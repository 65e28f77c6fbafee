import type { JSX } from 'preact';
import type { DeliveryDetail, WebhookStatus } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { plural } from '../parts/format.ts';
import { Notice } from '../parts/states.tsx';
import { Relative } from '../parts/time.tsx';
import { FAILURES } from './status.tsx';

const sentence = (text: string): string => (text.endsWith('.') ? text : `${text}.`);

/** Did it arrive, why not, and what happens next. */
export function Verdict({ delivery }: { delivery: DeliveryDetail }): JSX.Element {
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
  if (data?.paused && !data.pausedUntil) return <>The webhook is paused until it is resumed.</>;
  const paused = data?.paused && data.pausedUntil === nextAttemptAt;
  return (
    <>
      {paused && 'The webhook is paused. '}
      The next attempt is due {nextAttemptAt && <Relative at={nextAttemptAt} awaited />}, with{' '}
      {plural(attemptsRemaining, 'attempt')} left.
    </>
  );
}
