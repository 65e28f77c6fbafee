import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { FieldErrors } from '../api/request.ts';

/**
 * The definition that is being edited is JSON text. A field reads its member once and writes only that member,
 * so whatever no field touches is saved as it came.
 */
export interface Draft {
  text: string;
  /** A `fault` says why what was typed cannot be written. It stops the save until the member is set again. */
  set(path: string, json: string | undefined, fault?: string): void;
  /** The faults to show: all after a try at saving, and before that those of the fields that were left. */
  errors: FieldErrors;
  leave(path: string): void;
}

export const DraftContext = createContext<Draft | undefined>(undefined);

export function useDraft(): Draft {
  return useContext(DraftContext) as Draft;
}

export function isWithin(field: string, path: string): boolean {
  return field === path || field.startsWith(`${path}.`);
}

/** The faults of a member and of its parts, as sentences about `label`. */
export function errorsAt(errors: FieldErrors, path: string, label: string): string[] {
  const subject = label.endsWith('s') ? 'This' : label;
  return Object.entries(errors)
    .filter(([field]) => isWithin(field, path))
    .flatMap(([field, messages]) => {
      const part = field.slice(path.length + 1).replace(/^\d+$/, (index) => `Item ${Number(index) + 1}`);
      return messages.map((message) => (/^[A-Z]/.test(message) ? message : `${part || subject} ${message}`));
    });
}
