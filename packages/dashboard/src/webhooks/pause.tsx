import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { request } from '../api/request.ts';
import { ActionButton } from '../parts/button.tsx';
import { type Closable, Dialog, DialogButton } from '../parts/dialog.tsx';
import { SelectField } from '../parts/fields.tsx';
import { toast } from '../parts/toast.tsx';
import { TimeField } from '../deliveries/inputs.tsx';

const LENGTHS = [
  ['', 'Until it is resumed'],
  ['15', 'For 15 minutes'],
  ['60', 'For an hour'],
  ['1440', 'For a day'],
  ['time', 'Until a time'],
] as const;

export function PauseButton({ uuid }: { uuid: string }): JSX.Element {
  return (
    <DialogButton label="Pause" icon="pause">
      {(close) => <PauseDialog uuid={uuid} close={close} />}
    </DialogButton>
  );
}

function PauseDialog({ uuid, close }: { uuid: string } & Closable): JSX.Element {
  const [length, setLength] = useState('');
  const [time, setTime] = useState('');
  const timed = length === 'time';
  async function pause(): Promise<void> {
    const until = timed ? time : length && new Date(Date.now() + Number(length) * 60_000).toISOString();
    await request('POST', `/webhooks/${uuid}/pause`, { body: { until: until || undefined } });
    toast('Paused the webhook');
  }
  return (
    <Dialog
      title="Pause this webhook?"
      close={close}
      confirm={{ label: 'Pause', disabled: timed && !time, work: pause }}
    >
      <p>
        Its events are kept, and sent when the pause ends. A delivery that grows too old meanwhile fails, and
        can be replayed.
      </p>
      <SelectField label="How long" options={LENGTHS} value={length} onChange={setLength} />
      {timed && <TimeField label="Until" value={time} onChange={setTime} />}
    </Dialog>
  );
}

export function ResumeButton({ uuid }: { uuid: string }): JSX.Element {
  async function resume(): Promise<void> {
    await request('POST', `/webhooks/${uuid}/resume`);
    toast('Resumed the webhook');
  }
  return <ActionButton work={resume}>Resume now</ActionButton>;
}
