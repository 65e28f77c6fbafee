import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Answer, request } from '../api/request.ts';
import type { Secret, Webhook } from '../api/types.ts';
import { DIALECTS } from '../editor/dialects.ts';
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

/** `children` are further buttons. */
export function SecretCard({
  webhook: { uuid, secret, dialect = 'standard', signature },
  children,
}: {
  webhook: Webhook;
  children?: ComponentChildren;
}): JSX.Element {
  const [shown, setShown] = useState<string>();
  const [grace, setGrace] = useState('86400');
  const keyPair = signature?.algorithm === 'ed25519';
  const what = keyPair ? 'public key' : 'secret';
  const overlaps = secret && (keyPair || (!signature && DIALECTS[dialect].twoSignatures));
  const path = `/webhooks/${uuid}/secret`;

  const show = ({ data }: Answer<Secret>): void => setShown(data.publicKey ?? data.secret);
  const toggle = async (): Promise<void> => (shown ? setShown(undefined) : show(await request('GET', path)));
  async function rotate(): Promise<void> {
    const body = { graceSeconds: overlaps ? Number(grace) : 0 };
    show(await request('POST', `${path}/rotate`, { body }));
    toast(`Generated a new ${what}`);
  }

  return (
    <Card title={keyPair ? 'Public key' : 'Signing secret'} padded>
      <p class="muted">
        {secret
          ? 'With it, the receiving server can check that a request is genuine.'
          : 'There is no secret, so requests are not signed.'}
      </p>
      {shown && <Copyable text={shown} what={what} />}
      <div class="row">
        {secret && <ActionButton work={toggle}>{shown ? 'Hide' : 'Reveal'}</ActionButton>}
        {secret ? (
          <DialogButton label="Rotate">
            {(close) => (
              <Dialog title={`Rotate the ${what}?`} close={close} confirm={{ label: 'Rotate', work: rotate }}>
                <p>
                  Requests are signed with a new one from now on. Give it to the receiving server
                  {overlaps ? ' before the old one stops' : ' at once: the old one stops now'}.
                </p>
                {overlaps && (
                  <SelectField label={`The old ${what}`} options={GRACES} value={grace} onChange={setGrace} />
                )}
              </Dialog>
            )}
          </DialogButton>
        ) : (
          <ActionButton work={rotate}>Generate a secret</ActionButton>
        )}
        {children}
      </div>
    </Card>
  );
}
