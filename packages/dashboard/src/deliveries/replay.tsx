import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { request } from '../api/request.ts';
import type { WebhookStatus } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { type Closable, DialogButton } from '../parts/dialog.tsx';
import { Checkbox, SelectField } from '../parts/fields.tsx';
import { BulkDialog, type Period, type Wording } from './bulk.tsx';
import { WebhookSelect } from './inputs.tsx';

interface Selection extends Period {
  webhook?: string;
  /** Starts on the events that the webhook missed. */
  missed?: boolean;
}

const WAITING = 'not_run,retrying';
const MISSED = 'missed';
const CHOICES = [
  [WAITING, 'Waiting deliveries'],
  ['failure', 'Failed deliveries, cancelled ones included'],
  [`${WAITING},failure`, 'Waiting and failed deliveries'],
  [`${WAITING},failure,success`, 'All deliveries, also those that arrived'],
  [MISSED, 'Missed events'],
] as const;

const AGAIN: Wording = {
  title: 'Replay deliveries',
  verb: 'Replay',
  things: ['delivery', 'deliveries'],
  outlook: 'will be sent again, oldest first',
  did: ['Queued', 'Queueing'],
};
const ANEW: Wording = {
  ...AGAIN,
  verb: 'Send',
  things: ['missed event', 'missed events'],
  outlook: 'will be sent, oldest first',
};

export function ReplayButton(selection: Selection): JSX.Element {
  return (
    <DialogButton label={selection.missed ? 'Send what it missed' : 'Replay'} icon="retry">
      {(close) => <ReplayDialog {...selection} close={close} />}
    </DialogButton>
  );
}

/** It starts on what an operator wants after an outage: all that is waiting, now, or else what has failed. */
function ReplayDialog({ close, missed, ...given }: Selection & Closable): JSX.Element {
  const [webhook, setWebhook] = useState(given.webhook ?? '');
  const [chosen, choose] = useState(missed ? MISSED : undefined);
  const [resumeChosen, chooseResume] = useState<boolean>();
  const base = `/webhooks/${encodeURIComponent(webhook)}`;
  const { data: status, loading } = useResource<WebhookStatus>(webhook ? `${base}/status` : undefined);
  const choice = chosen ?? (status?.pending ? WAITING : 'failure');
  const missing = choice === MISSED;
  const resumes = status?.paused && (resumeChosen ?? !status.pausedByHand);
  return (
    <BulkDialog
      words={missing ? ANEW : AGAIN}
      path={webhook && !loading ? `${base}/replay` : undefined}
      filter={missing ? { missing } : { status: choice.split(',') }}
      period={given}
      hint={webhook ? undefined : 'Choose a webhook to see how many fit.'}
      after={resumes ? () => request('POST', `${base}/resume`) : undefined}
      close={close}
    >
      <WebhookSelect label="Webhook" none="Choose…" value={webhook} onChange={setWebhook} />
      <SelectField
        label="What to send"
        options={CHOICES}
        value={choice}
        onChange={choose}
        hint={
          missing
            ? 'Stored events that it matches now and never got, such as those from while it was disabled.'
            : 'Each keeps its id, so a receiver can tell a repeat. Tests are left out.'
        }
      />
      {status?.paused && (
        <Checkbox
          label="End the pause too"
          hint="Otherwise they wait for it to end."
          checked={Boolean(resumes)}
          onChange={chooseResume}
        />
      )}
    </BulkDialog>
  );
}
