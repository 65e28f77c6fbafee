import type { ButtonHTMLAttributes, JSX } from 'preact';
import { useAction } from '../api/use-action.ts';
import { Icon, type IconName } from './icon.tsx';
import { toast } from './toast.tsx';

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
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      toast(`Copied the ${what}`);
    } catch {
      toast('The browser allows no copying here: select the text and copy it.', 'bad');
    }
  }
  return <IconButton icon="copy" label={`Copy the ${what}`} onClick={() => void copy()} />;
}
