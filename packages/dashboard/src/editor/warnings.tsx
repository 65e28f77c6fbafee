import type { JSX } from 'preact';
import { type FieldErrors, sentencesOf } from '../api/request.ts';
import type { Webhook } from '../api/types.ts';
import { Notice } from '../parts/states.tsx';
import { signal, useSignal } from '../signal.ts';

/** Only the answer to a save has warnings, so it is kept for the page that follows. */
export const lastSaved = signal<Webhook | undefined>(undefined);

export function FaultList({ faults }: { faults: FieldErrors }): JSX.Element {
  return (
    <ul>
      {sentencesOf(faults).map((sentence) => (
        <li>{sentence}</li>
      ))}
    </ul>
  );
}

export function Warnings({ title, warnings }: { title: string; warnings?: FieldErrors }): JSX.Element | null {
  if (!warnings) return null;
  return (
    <Notice tone="warn" title={title}>
      <FaultList faults={warnings} />
    </Notice>
  );
}

export function SavedWarnings({ webhook: { uuid, updatedAt } }: { webhook: Webhook }): JSX.Element {
  const saved = useSignal(lastSaved);
  const current = saved?.uuid === uuid && saved.updatedAt === updatedAt;
  return (
    <Warnings
      title="It was saved, but may not do what you meant"
      warnings={current ? saved.warnings : undefined}
    />
  );
}
