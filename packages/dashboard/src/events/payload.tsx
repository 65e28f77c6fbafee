import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { withQuery } from '../api/address.ts';
import { request } from '../api/request.ts';
import type { Event } from '../api/types.ts';
import { valueAt } from '../json/text.ts';
import { Code } from '../parts/code.tsx';
import { Dialog, DialogButton } from '../parts/dialog.tsx';
import { Card } from '../parts/page.tsx';
import { Empty } from '../parts/states.tsx';
import { toast } from '../parts/toast.tsx';

interface PayloadProps {
  /** The text of an answer that has a `payload`. */
  answer: string;
  erased?: boolean;
  actions?: JSX.Element | false;
}

export function PayloadCard({ answer, erased, actions }: PayloadProps): JSX.Element {
  const payload = useMemo(() => valueAt(answer, 'payload') ?? '', [answer]);
  return (
    <Card title="Payload" actions={!erased && actions}>
      {erased ? (
        <Empty icon="off" title="The payload was erased">
          So were the requests and responses of its attempts. It cannot be sent again.
        </Empty>
      ) : (
        <Code text={payload} what="payload" />
      )}
    </Card>
  );
}

export function EraseButton({ event: { id, target } }: { event: Event }): JSX.Element {
  async function erase(): Promise<void> {
    await request('DELETE', withQuery(`/events/${encodeURIComponent(id)}/payload`, { target }));
    toast('Erased the payload');
  }
  return (
    <DialogButton label="Erase" look="quiet">
      {(close) => (
        <Dialog
          title="Erase this payload?"
          close={close}
          confirm={{ label: 'Erase', danger: true, work: erase }}
        >
          <p>
            The payload goes, with the requests and responses of its attempts, and its waiting deliveries
            fail. The record of what was sent when stays. This cannot be undone.
          </p>
        </Dialog>
      )}
    </DialogButton>
  );
}
