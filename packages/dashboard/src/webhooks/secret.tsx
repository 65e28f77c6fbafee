import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { request } from '../api/request.ts';
import type { Secret, Webhook } from '../api/types.ts';
import { ActionButton } from '../parts/button.tsx';
import { Copyable } from '../parts/code.tsx';
import { Dialog, DialogButton } from '../parts/dialog.tsx';
import { SelectField } from '../parts/fields.tsx';
import { Card } from '../parts/page.tsx';
import { toast } from '../parts/toast.tsx';

const GRACES = [
  ['0', 'Stops at once'],
  ['3600', 'Also signs for an hour'],
  ['86400', 'Also signs for a day'],
  ['604800', 'Also signs for a week'],
] as const;

export function SecretCard({
  webhook: { uuid, secret, dialect, signature },
}: {
  webhook: Webhook;
}): JSX.Element {
  const [shown, setShown] = useState<string>();
  const [grace, setGrace] = useState('86400');
  // Only a Standard Webhooks header has room for two signatures.
  const overlaps = secret && !signature && (dialect === 'standard' || dialect === 'pact');
  const path = `/webhooks/${uuid}/secret`;

  const toggle = async (): Promise<void> =>
    setShown(shown ? undefined : (await request<Secret>('GET', path)).data.secret);
  async function rotate(): Promise<void> {
    const body = { graceSeconds: overlaps ? Number(grace) : 0 };
    setShown((await request<Secret>('POST', `${path}/rotate`, { body })).data.secret);
    toast('Generated a new secret');
  }

  return (
    <Card title="Signing secret" padded>
      <p class="muted">
        {secret
          ? 'The receiver uses it to check that a request is from Hooklane.'
          : 'This webhook has no secret, so its requests are not signed.'}
      </p>
      {shown && <Copyable text={shown} what="secret" />}
      <div class="row">
        {secret && <ActionButton work={toggle}>{shown ? 'Hide' : 'Reveal'}</ActionButton>}
        {secret ? (
          <DialogButton label="Rotate">
            {(close) => (
              <Dialog title="Rotate the secret?" close={close} confirm={{ label: 'Rotate', work: rotate }}>
                <p>
                  Requests are signed with a new secret from now on. Give it to the receiver
                  {overlaps ? ' before the old one stops' : ' at once: the old one stops now'}.
                </p>
                {overlaps && (
                  <SelectField label="The old secret" options={GRACES} value={grace} onChange={setGrace} />
                )}
              </Dialog>
            )}
          </DialogButton>
        ) : (
          <ActionButton work={rotate}>Generate a secret</ActionButton>
        )}
      </div>
    </Card>
  );
}
