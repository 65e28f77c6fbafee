import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { signal, useSignal } from '../signal.ts';
import { Icon } from './icon.tsx';

const SHOWN_MS = { good: 4000, bad: 10_000 };

const latest = signal<{ text: string; tone: 'good' | 'bad' } | undefined>(undefined);

export function toast(text: string, tone: 'good' | 'bad' = 'good'): void {
  latest.set({ text, tone });
}

export function Toast(): JSX.Element {
  const message = useSignal(latest);
  useEffect(() => {
    const timer = message && setTimeout(() => latest.set(undefined), SHOWN_MS[message.tone]);
    return () => clearTimeout(timer);
  }, [message]);
  return (
    <div role="status">
      {message && (
        <p class={`toast ${message.tone}`}>
          <Icon name={message.tone === 'good' ? 'check' : 'alert'} />
          {message.text}
        </p>
      )}
    </div>
  );
}
