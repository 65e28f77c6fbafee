import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { request } from '../api/request.ts';
import type { WebhookStatus } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { type Closable, Dialog, DialogButton } from '../parts/dialog.tsx';
import { SelectField } from '../parts/fields.tsx';
import { plural } from '../parts/format.ts';
import { Notice } from '../parts/states.tsx';
import { toast } from '../parts/toast.tsx';
import { TimeField, WebhookSelect } from './inputs.tsx';

interface Selection {
  webhook?: string;
  since?: string;
  until?: string;
}

const WAITING = 'not_run,retrying';
const STATUSES = [
  [WAITING, 'Waiting'],
  ['failure', 'Failed'],
  [`${WAITING},failure`, 'Waiting or failed'],
  [`${WAITING},failure,success`, 'All, also those that were delivered'],
] as const;

const deliveries = (count: number): string => plural(count, 'delivery', 'deliveries');

export function ReplayButton(selection: Selection): JSX.Element {
  return (
    <DialogButton label="Replay" icon="retry">
      {(close) => <ReplayDialog {...selection} close={close} />}
    </DialogButton>
  );
}

function ReplayDialog({ close, ...given }: Selection & Closable): JSX.Element {
  const [webhook, setWebhook] = useState(given.webhook ?? '');
  const [chosen, setStatus] = useState<string>();
  const health = useResource<WebhookStatus>(
    webhook ? `/webhooks/${encodeURIComponent(webhook)}/status` : undefined,
  );
  const status = chosen ?? (health.data?.pending ? WAITING : 'failure');
  const [since, setSince] = useState(given.since ?? '');
  const [until, setUntil] = useState(given.until ?? '');
  const path = `/webhooks/${encodeURIComponent(webhook)}/replay`;
  const body = { status: status.split(','), since: since || undefined, until: until || undefined };
  const counted = useResource<{ count: number }>(webhook && !health.loading ? path : undefined, {
    body: JSON.stringify({ ...body, dryRun: true }),
  });
  const count = counted.loading ? undefined : counted.data?.count;

  async function replay(): Promise<void> {
    const { data } = await request<{ count: number }>('POST', path, { body });
    if (health.data?.paused) await request('POST', path.replace(/replay$/, 'resume'));
    toast(`Queued ${deliveries(data.count)} again`);
  }
  function verdict(): string {
    if (!webhook) return 'Choose a webhook to see how many fit.';
    if (count === undefined) return (!counted.loading && counted.error?.message) || 'Counting…';
    return count === 0 ? 'No delivery fits.' : `${deliveries(count)} will be sent again, oldest first.`;
  }

  return (
    <Dialog
      title="Replay deliveries"
      close={close}
      confirm={{ label: count ? `Replay ${deliveries(count)}` : 'Replay', disabled: !count, work: replay }}
    >
      <p class="muted">Each keeps its id, so a receiver can tell a repeat. Tests are left out.</p>
      <WebhookSelect label="Webhook" none="Choose…" value={webhook} onChange={setWebhook} />
      <SelectField label="Status" options={STATUSES} value={status} onChange={setStatus} />
      <div class="pair">
        <TimeField label="Created from" value={since} onChange={setSince} />
        <TimeField label="Created until" value={until} onChange={setUntil} />
      </div>
      <div role="status">
        <Notice tone="plain" title={verdict()} />
      </div>
    </Dialog>
  );
}
