import type { PortalLink, Scope } from '@hooklane/store';
import { HttpError } from '../http/errors.ts';
import type { Route } from '../http/route.ts';

export interface Caller {
  /** As the audit trail shows it. */
  name: string;
  scopes: Scope[];
  /** A caller with a target is a tenant, and sees nothing outside it. */
  target?: string;
  /** Of its API key or its portal link. */
  keyId?: string;
  /** Stands for a credential from the settings, which has no id. */
  credentialHash?: string;
  /** Set for a customer who has come with a portal link. */
  portalLink?: Pick<PortalLink, 'id' | 'readOnly' | 'dialect' | 'expiresAt'>;
}

export function may({ scopes }: Caller, scope: Scope): boolean {
  return (
    scopes.includes(scope) || scopes.includes('admin') || (scope === 'read' && scopes.includes('manage'))
  );
}

const CUSTOMER_PATHS = /^\/(webhooks?|triggered-webhooks|runs|event-types|me)(\/|$)/;

/** A link opens less than a tenant's key: events, statistics, keys and the audit trail are the operator's. */
export function openToPortal({ path, tenants, portal }: Route & { portal?: true }): boolean {
  return Boolean(tenants && (portal ?? CUSTOMER_PATHS.test(path)));
}

/** Throws the 403 that says why, if the caller may not use the route. */
export function authorise(caller: Caller, route: Route): void {
  const { scope, tenants } = route;
  const inScope = scope === 'any' || scope === 'public' || may(caller, scope);
  if (caller.portalLink) {
    if (!openToPortal(route)) refuse('A portal link is only for its own webhooks and deliveries');
    if (!inScope && caller.portalLink.readOnly) refuse('This portal link is read-only');
  }
  if (!inScope)
    refuse(`This needs the scope "${scope}", and these credentials have: ${caller.scopes.join(', ')}`);
  if (caller.target !== undefined && !tenants) refuse('A key with a target may not use this route');
}

function refuse(reason: string): never {
  throw new HttpError(403, reason);
}

/** The target of something that a caller makes or asks for. A tenant's is always its own. */
export function targetWithin(caller: Caller, target: string | undefined): string | undefined {
  if (caller.target === undefined || (target ?? caller.target) === caller.target)
    return target ?? caller.target;
  return refuse(`This key is limited to the target ${JSON.stringify(caller.target)}`);
}
