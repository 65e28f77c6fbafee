import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useAction } from '../api/use-action.ts';
import { Button } from './button.tsx';
import type { IconName } from './icon.tsx';
import { Notice } from './states.tsx';

export interface Closable {
  close(): void;
}

interface DialogProps extends Closable {
  title: string;
  /** The button that does the work. Without it, the dialog only shows something. */
  confirm?: { label: string; work(): Promise<unknown>; danger?: boolean; disabled?: boolean };
  /** The work's result is shown in the dialog, which therefore stays. */
  stays?: boolean;
  wide?: boolean;
  /** The button that leaves, where "Cancel" would be misread. */
  dismiss?: string;
  children: ComponentChildren;
}

/** The browser's own modal dialog, which holds the focus, closes on Escape and gives the focus back. */
export function Dialog({ title, confirm, stays, wide, dismiss, close, children }: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const { run, busy, error } = useAction(async () => {
    await confirm?.work();
    if (!stays) dialog.current?.close();
  });

  return (
    <dialog ref={dialog} class={wide ? 'wide' : undefined} aria-labelledby={titleId} onClose={close}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          run();
        }}
      >
        <h2 id={titleId}>{title}</h2>
        <div class="stack">
          {children}
          {error && <Notice tone="bad" title={error.message} urgent />}
        </div>
        <div class="row end">
          <Button onClick={() => dialog.current?.close()}>
            {dismiss ?? (confirm && !stays ? 'Cancel' : 'Close')}
          </Button>
          {confirm && (
            <Button
              type="submit"
              look={confirm.danger ? 'danger' : 'primary'}
              busy={busy}
              disabled={confirm.disabled}
            >
              {confirm.label}
            </Button>
          )}
        </div>
      </form>
    </dialog>
  );
}

interface DialogButtonProps {
  label: string;
  icon?: IconName;
  look?: 'primary' | 'quiet';
  children(close: () => void): ComponentChildren;
}

export function DialogButton({ label, children, ...rest }: DialogButtonProps): JSX.Element {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button aria-haspopup="dialog" onClick={() => setOpen(true)} {...rest}>
        {label}
      </Button>
      {open && children(() => setOpen(false))}
    </>
  );
}
