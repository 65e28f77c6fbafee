import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';

interface DisclosureProps {
  summary: ComponentChildren;
  id?: string;
  startsOpen?: boolean;
  /** Called only while it is open. */
  children(): ComponentChildren;
}

/** A row of a card that opens. */
export function Disclosure({ summary, id, startsOpen = false, children }: DisclosureProps): JSX.Element {
  const [open, setOpen] = useState(startsOpen);
  return (
    <details class="disclosure" id={id} open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{summary}</summary>
      {open && <div class="padded stack">{children()}</div>}
    </details>
  );
}
