import type { Scope } from '@hooklane/store';
import { HttpError } from '../http/errors.ts';

export interface Caller {
  /** As the audit trail shows it. */
  name: string;
  scopes: Scope[];
  /** A caller with a target is a tenant, and sees nothing outside it. */
  target?: string;
  keyId?: string;
}

export function may({ scopes }: Caller, scope: Scope): boolean {
  return (
    scopes.includes(scope) || scopes.includes('admin') || (scope === 'read' && scopes.includes('manage'))
  );
}

/** The target of something that a caller makes or asks for. A tenant's is always its own. */
export function targetWithin(caller: Caller, target: string | undefined): string | undefined {
  if (caller.target === undefined || (target ?? caller.target) === caller.target)
    return target ?? caller.target;
  throw new HttpError(403, `This key is limited to the target ${JSON.stringify(caller.target)}`);
}
