import type { ButtonHTMLAttributes, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useAction } from '../api/use-action.ts';
import { Icon, type IconName } from './icon.tsx';
import { toast } from './toast.tsx';

const COPIED_MS = 1500;

interface ButtonProps extends ButtonHTMLAttributes {
  look?: 'primary' | 'danger' | 'quiet';
  icon?: IconName;
  /** Unlike a disabled button, a busy one keeps the focus. */
  busy?: boolean;
}

export function Button({ look, icon, busy, children, ...rest }: ButtonProps): JSX.Element {
  return (
    <button type="button" class={`button ${look ?? ''}`} aria-busy={busy} {...rest}>
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function IconButton({ label, ...rest }: ButtonProps & { icon: IconName; label: string }): JSX.Element {
  return <Button class="button quiet square" aria-label={label} title={label} {...rest} />;
}

/** Does something at once, and says so if that fails. */
export function ActionButton({ work, ...rest }: ButtonProps & { work: () => Promise<unknown> }): JSX.Element {
  const { run, busy } = useAction(work, ({ message }) => toast(message, 'bad'));
  return <Button busy={busy} onClick={run} {...rest} />;
}

export function CopyButton({ text, what }: { text: string; what: string }): JSX.Element {
  // The button itself shows that it worked, since a dialog would cover the toast.
  const [copied, setCopied] = useState(false);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(true);
      setTimeout(() => setCopied(false), COPIED_MS);
    } catch {
      toast('The browser allows no copying here: select the text and copy it.', 'bad');
    }
  }
  return (
    <IconButton
      icon={copied ? 'check' : 'copy'}
      label={copied ? 'Copied' : `Copy the ${what}`}
      onClick={() => void copy()}
    />
  );
}
