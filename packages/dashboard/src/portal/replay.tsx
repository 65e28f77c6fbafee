import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { request } from '../api/request.ts';
import type { WebhookStatus } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { type Closable, Dialog, DialogButton } from '../parts/dialog.tsx';
import { SelectField } from '../parts/fields.tsx';
import { plural } from '../parts/format.ts';
import { Notice } from '../parts/states.tsx';
import { toast } from '../parts/toast.tsx';
import { plain } from './plain.ts';

interface ReplayProps {
  uuid: string;
  status?: WebhookStatus;
}

const KINDS = {
  undelivered: ['Failed, or waiting for a retry', { status: ['failure', 'retrying'] }],
  missing: ['Missed while the endpoint was disabled or not subscribed', { missing: true }],
  all: ['All, including those that were delivered', { status: ['failure', 'retrying', 'success'] }],
} as const;

const HOURS = [
  ['1', 'The last hour'],
  ['24', 'The last 24 hours'],
  ['168', 'The last 7 days'],
  ['', 'As far back as we keep them'],
] as const;

const events = (count: number): string => plural(count, 'event');

export function ReplayButton(props: ReplayProps): JSX.Element {
  return (
    <DialogButton label="Replay" icon="retry">
      {(close) => <ReplayDialog {...props} close={close} />}
    </DialogButton>
  );
}

function ReplayDialog({ uuid, status, close }: ReplayProps & Closable): JSX.Element {
  const [kind, setKind] = useState<keyof typeof KINDS>('undelivered');
  const [hours, setHours] = useState('');
  const since = useMemo(() => new Date(hours ? Date.now() - Number(hours) * 3_600_000 : 0), [hours]);
  const path = `/webhooks/${uuid}/replay`;
  const body = { ...KINDS[kind][1], since };
  const counted = useResource<{ count: number }>(path, { body: JSON.stringify({ ...body, dryRun: true }) });
  const count = counted.loading ? undefined : counted.data?.count;

  async function replay(): Promise<void> {
    const { data } = await request<{ count: number }>('POST', path, { body });
    // Whoever replays has fixed their server, so a pause that its failures caused need not run out first.
    if (status?.paused && !('pausedByHand' in status && status.pausedByHand))
      await request('POST', `/webhooks/${uuid}/resume`);
    toast(`Sending ${events(data.count)}`);
  }
  function verdict(): string {
    if (count === undefined)
      return !counted.loading && counted.error ? plain(counted.error.message) : 'Counting…';
    return count === 0
      ? 'There is nothing of this kind to send.'
      : `${events(count)} will be sent, oldest first.`;
  }

  return (
    <Dialog
      title="Replay events"
      close={close}
      confirm={{ label: count ? `Replay ${events(count)}` : 'Replay', disabled: !count, work: replay }}
    >
      <p class="muted">An event that is sent again keeps its id, so your server can tell a repeat.</p>
      <SelectField
        label="Which events"
        options={Object.entries(KINDS).map(([value, [label]]) => [value, label])}
        value={kind}
        onChange={(value) => setKind(value as typeof kind)}
      />
      <SelectField label="From" options={HOURS} value={hours} onChange={setHours} />
      <div role="status">
        <Notice tone="plain" title={verdict()} />
      </div>
    </Dialog>
  );
}
