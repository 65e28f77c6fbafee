import type { JSX } from 'preact';
import type { Delivery } from '../api/types.ts';
import type { IconName } from '../parts/icon.tsx';
import { Badge, type Tone } from '../parts/states.tsx';

const STATUSES: Record<Delivery['status'], [label: string, tone: Tone, icon: IconName]> = {
  not_run: ['Queued', 'plain', 'clock'],
  retrying: ['Retrying', 'warn', 'retry'],
  success: ['Delivered', 'good', 'check'],
  failure: ['Failed', 'bad', 'cross'],
};

/** Each follows the delivery's own `errorMessage`, so it does not repeat it. */
export const FAILURES: Record<NonNullable<Delivery['failureReason']>, string> = {
  expired: 'It grew too old to be retried.',
  exhausted: 'No retries are left.',
  disabled: 'It can be sent again once the webhook is enabled.',
  deleted: 'It cannot be sent again without its webhook.',
  blocked: "Hooklane's whitelists or address guard do not allow this request.",
  gone: 'The receiver said that it is gone for good, so the webhook was disabled.',
  template: "The webhook's templates make no valid request from this event: edit the webhook, then retry.",
  rejected: "The receiver's answer is one of the webhook's final codes, so it is not retried.",
  cancelled: 'It can still be sent by a retry or a replay.',
  erased: 'It cannot be sent without its payload.',
};

export function StatusBadge({ status }: Pick<Delivery, 'status'>): JSX.Element {
  const [label, tone, icon] = STATUSES[status];
  return (
    <Badge tone={tone} icon={icon}>
      {label}
    </Badge>
  );
}

export function webhookNameOf({ webhookDescription, name }: Delivery): string {
  return webhookDescription || name || 'A deleted webhook';
}
