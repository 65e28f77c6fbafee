import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Closable, DialogButton } from '../parts/dialog.tsx';
import { SelectField } from '../parts/fields.tsx';
import { BulkDialog, type Wording } from './bulk.tsx';

const CHOICES = [
  ['not_run,retrying', 'All that are waiting'],
  ['retrying', 'Those that are being retried'],
  ['not_run', 'Those that were never tried'],
] as const;

const WORDS: Wording = {
  title: 'Cancel deliveries',
  verb: 'Cancel',
  things: ['delivery', 'deliveries'],
  outlook: 'will fail as cancelled',
  did: ['Cancelled', 'Cancelling'],
  danger: true,
};

export function CancelAllButton({ webhook }: { webhook: string }): JSX.Element {
  return (
    <DialogButton label="Cancel deliveries">
      {(close) => <CancelDialog webhook={webhook} close={close} />}
    </DialogButton>
  );
}

function CancelDialog({ webhook, close }: { webhook: string } & Closable): JSX.Element {
  const [status, setStatus] = useState<string>(CHOICES[0][0]);
  return (
    <BulkDialog
      words={WORDS}
      path={`/webhooks/${webhook}/cancel`}
      filter={{ status: status.split(',') }}
      period={{}}
      close={close}
    >
      <SelectField
        label="What to cancel"
        options={CHOICES}
        value={status}
        onChange={setStatus}
        hint="They can be replayed later. A request that is in flight is not called back."
      />
    </BulkDialog>
  );
}
