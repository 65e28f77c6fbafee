import type { JSX } from 'preact';
import { request } from '../api/request.ts';
import type { Webhook } from '../api/types.ts';
import { CancelAllButton } from '../deliveries/cancel.tsx';
import { withValue } from '../json/text.ts';
import { ActionButton } from '../parts/button.tsx';
import { Dialog, DialogButton } from '../parts/dialog.tsx';
import { plural } from '../parts/format.ts';
import { Card } from '../parts/page.tsx';
import { toast } from '../parts/toast.tsx';
import { go, href } from '../shell/router.ts';

/** Reads the definition afresh, so that an edit made since the page loaded is not undone. */
export async function setEnabled(uuid: string, enabled: boolean, noun = 'webhook'): Promise<void> {
  const { text } = await request('GET', `/webhooks/${uuid}`);
  await request('PUT', `/webhooks/${uuid}`, { body: withValue(text, 'enabled', String(enabled)) });
  toast(`${enabled ? 'Enabled' : 'Disabled'} the ${noun}`);
}

export function EnableButton({ uuid }: { uuid: string }): JSX.Element {
  return <ActionButton work={() => setEnabled(uuid, true)}>Enable</ActionButton>;
}

export function Retirement({
  webhook: { uuid, enabled },
  pending,
}: {
  webhook: Webhook;
  pending: number;
}): JSX.Element {
  const backlog = pending > 0 && `${plural(pending, 'waiting delivery', 'waiting deliveries')} will fail. `;
  async function remove(): Promise<void> {
    await request('DELETE', `/webhooks/${uuid}`);
    go(href('/webhooks'));
    toast('Deleted the webhook');
  }
  return (
    <Card title="Stop sending" padded>
      <p class="muted">
        Cancelled deliveries can be replayed, and a disabled webhook can be enabled again. A deleted one
        leaves only its deliveries.
      </p>
      <div class="row">
        {enabled && <CancelAllButton webhook={uuid} />}
        {enabled && (
          <DialogButton label="Disable">
            {(close) => (
              <Dialog
                title="Disable this webhook?"
                close={close}
                confirm={{ label: 'Disable', danger: true, work: () => setEnabled(uuid, false) }}
              >
                <p>
                  {backlog}It gets no events while it is disabled. To hold them for later, pause it instead.
                </p>
              </Dialog>
            )}
          </DialogButton>
        )}
        <DialogButton label="Delete">
          {(close) => (
            <Dialog
              title="Delete this webhook?"
              close={close}
              confirm={{ label: 'Delete', danger: true, work: remove }}
            >
              <p>{backlog}Its definition and its secret are erased. This cannot be undone.</p>
            </Dialog>
          )}
        </DialogButton>
      </div>
    </Card>
  );
}
