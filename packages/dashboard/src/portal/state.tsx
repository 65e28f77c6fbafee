import type { JSX } from 'preact';
import { useAccess } from '../api/caller.ts';
import { request } from '../api/request.ts';
import type { Webhook, WebhookStatus } from '../api/types.ts';
import { ActionButton } from '../parts/button.tsx';
import { Dialog, DialogButton } from '../parts/dialog.tsx';
import { plural } from '../parts/format.ts';
import { Notice } from '../parts/states.tsx';
import { Relative } from '../parts/time.tsx';
import { toast } from '../parts/toast.tsx';
import { go, href } from '../shell/router.ts';
import { healthOf } from '../webhooks/health.tsx';
import { setEnabled } from '../webhooks/retirement.tsx';
import { plain } from './plain.ts';

/** Why events are not arriving, if they are not, and what to do about it. */
export function Trouble({
  endpoint,
  status,
}: {
  endpoint: Webhook;
  status: WebhookStatus;
}): JSX.Element | null {
  const { uuid, enabled, disabledReason } = endpoint;
  const mayChange = useAccess().may('manage');
  const button = (label: string, work: () => Promise<unknown>): JSX.Element | false =>
    mayChange && <ActionButton work={work}>{label}</ActionButton>;

  switch (healthOf({ ...status, enabled })) {
    case 'disabled':
      return (
        <Notice
          tone="plain"
          title="This endpoint is disabled"
          action={button('Enable', () => setEnabled(uuid, true, 'endpoint'))}
        >
          {disabledReason && `${plain(disabledReason)}. `}It gets no events until it is enabled.
        </Notice>
      );
    case 'paused':
      return (
        <Notice
          tone="warn"
          title="Sending is paused"
          action={button('Resume now', () => request('POST', `/webhooks/${uuid}/resume`))}
        >
          Your events are kept meanwhile.{' '}
          {status.pausedUntil && (
            <>
              We start again <Relative at={status.pausedUntil} awaited />.
            </>
          )}
        </Notice>
      );
    case 'failing':
      return (
        <Notice tone="bad" title="Our latest request to this endpoint failed">
          Open a delivery to see why.
          {mayChange && ' Once your server is fixed, Replay sends what it has not received.'}
        </Notice>
      );
    default:
      return null;
  }
}

export function StopButtons({
  endpoint: { uuid, enabled },
  waiting,
}: {
  endpoint: Webhook;
  waiting: number;
}): JSX.Element {
  async function remove(): Promise<void> {
    await request('DELETE', `/webhooks/${uuid}`);
    go(href('/'));
    toast('Deleted the endpoint');
  }
  const button = (label: string, effect: string, work: () => Promise<void>): JSX.Element => (
    <DialogButton key={label} label={label}>
      {(close) => (
        <Dialog title={`${label} this endpoint?`} close={close} confirm={{ label, danger: true, work }}>
          <p>
            {effect}{' '}
            {waiting > 0 && `${plural(waiting, 'waiting delivery', 'waiting deliveries')} will fail.`}
          </p>
        </Dialog>
      )}
    </DialogButton>
  );
  return (
    <div class="row">
      {enabled &&
        button('Disable', 'It gets no events until you enable it again.', () =>
          setEnabled(uuid, false, 'endpoint'),
        )}
      {button('Delete', 'Its settings and its secret are erased. This cannot be undone.', remove)}
    </div>
  );
}
