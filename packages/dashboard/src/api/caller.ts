import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Caller, Scope } from './types.ts';

export const CallerContext = createContext<Caller | undefined>(undefined);

export interface Access {
  caller?: Caller;
  /** The target that the key is limited to. */
  tenant?: string;
  may(scope: Scope): boolean;
}

export function useAccess(): Access {
  const caller = useContext(CallerContext);
  const has = (scope: Scope): boolean => caller?.scopes.includes(scope) ?? false;
  return {
    caller,
    tenant: caller?.target ?? undefined,
    may: (scope) => has(scope) || has('admin') || (scope === 'read' && has('manage')),
  };
}
