import type { JSX } from 'preact';
import { request } from '../api/request.ts';
import { Dialog, DialogButton } from '../parts/dialog.tsx';
import { toast } from '../parts/toast.tsx';

const EFFECTS = {
  key: 'Whatever uses this key, or a portal link that it made, is refused from now on.',
  link: 'Its page stops working at once. The webhooks stay as they are.',
};

export function RevokeButton({
  what,
  name,
  path,
}: {
  what: keyof typeof EFFECTS;
  name: string;
  path: string;
}): JSX.Element {
  async function revoke(): Promise<void> {
    await request('DELETE', path);
    toast(`Revoked the ${what}`);
  }
  return (
    <DialogButton label="Revoke" look="quiet">
      {(close) => (
        <Dialog
          title={`Revoke ${name}?`}
          close={close}
          confirm={{ label: 'Revoke', danger: true, work: revoke }}
        >
          <p>{EFFECTS[what]} This cannot be undone.</p>
        </Dialog>
      )}
    </DialogButton>
  );
}
