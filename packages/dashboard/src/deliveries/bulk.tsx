// What the dialogs that replay and cancel have in common: choose, see the count, confirm.
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { request } from '../api/request.ts';
import type { RunReceipt } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { type Closable, Dialog } from '../parts/dialog.tsx';
import { plural } from '../parts/format.ts';
import { Notice } from '../parts/states.tsx';
import { toast } from '../parts/toast.tsx';
import { TimeField } from './inputs.tsx';

export interface Period {
  since?: string;
  until?: string;
}

export interface Wording {
  title: string;
  /** On the button. */
  verb: string;
  /** What is counted, and the same in the plural. */
  things: [one: string, many: string];
  /** Follows their number. */
  outlook: string;
  /** Goes before their number: once it is done, and while it goes on. */
  did: [done: string, doing: string];
  danger?: boolean;
}

interface BulkProps extends Closable {
  words: Wording;
  /** Undefined until there is enough to count. */
  path?: string;
  filter: object;
  period: Period;
  /** Shown in place of the count. */
  hint?: string;
  after?(): Promise<unknown>;
  children: ComponentChildren;
}

export function BulkDialog({
  words,
  path,
  filter,
  period,
  hint,
  after,
  close,
  children,
}: BulkProps): JSX.Element {
  const [since, setSince] = useState(period.since ?? '');
  const [until, setUntil] = useState(period.until ?? '');
  const body = { ...filter, since: since || undefined, until: until || undefined };
  const { loading, data, error } = useResource<RunReceipt>(path, {
    body: JSON.stringify({ ...body, dryRun: true }),
  });
  const counted = loading ? undefined : data;
  const number = ({ count, atMost }: RunReceipt): string =>
    `${atMost ? 'at most ' : ''}${plural(count, ...words.things)}`;

  async function work(): Promise<void> {
    const { data: receipt } = await request<RunReceipt>('POST', path!, { body });
    await after?.();
    toast(`${words.did[receipt.run ? 1 : 0]} ${number(receipt)}`);
  }
  function verdict(): string {
    if (!counted) return hint ?? ((!loading && error?.message) || 'Counting…');
    if (counted.count === 0) return `No ${words.things[0]} fits.`;
    return `${number(counted).replace(/^a/, 'A')} ${words.outlook}.`;
  }

  const label = `${words.verb} ${counted?.count ? number(counted) : words.things[1]}`;
  return (
    <Dialog
      title={words.title}
      close={close}
      dismiss="Close"
      confirm={{ label, disabled: !counted?.count, danger: words.danger, work }}
    >
      {children}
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
