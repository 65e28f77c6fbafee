import { DEFAULT_DIALECT } from '@hooklane/core';
import { deletePortalLinks, insertPortalLink, type PortalLink, type PortalLinkChoice } from '@hooklane/store';
import { HttpError } from '../http/errors.ts';
import type { Call } from '../http/route.ts';
import type { Services } from '../services.ts';
import { hashOf, makerProof, newPortalToken } from './credentials.ts';

export const LINK_SECONDS = { usual: 3600, most: 7 * 86_400 };

export interface NewPortalLink {
  /** The route has checked that the caller may act for it. */
  target: string;
  expiresInSeconds?: number;
  readOnly?: boolean;
  dialect?: PortalLink['dialect'];
}

/** The only time that the token is known. It follows a `#`, which a browser sends to no server. */
export function createPortalLink(
  { caller, base, audit }: Pick<Call, 'caller' | 'base' | 'audit'>,
  { db }: Pick<Services, 'db'>,
  {
    target,
    expiresInSeconds = LINK_SECONDS.usual,
    readOnly = false,
    dialect = DEFAULT_DIALECT,
  }: NewPortalLink,
): Promise<PortalLink & { token: string; url: string }> {
  const token = newPortalToken();
  return db.transaction(async (tx) => {
    const link = await insertPortalLink(tx, {
      target,
      readOnly,
      dialect,
      expiresInSeconds,
      hash: hashOf(token),
      createdBy: caller.name,
      keyId: caller.keyId,
      makerProof: caller.credentialHash && makerProof(token, caller.credentialHash),
    });
    if (!link) throw new HttpError(401, 'The key has been revoked');
    const detail = `${readOnly ? 'Read-only, until' : 'Until'} ${link.expiresAt.toISOString()}`;
    await audit({ action: 'portal-link.created', subject: link.id, target, detail }, tx);
    return { ...link, token, url: `${base}/portal/#token=${token}` };
  });
}

/** Says how many it revoked. */
export function revokePortalLinks(
  { audit }: Pick<Call, 'audit'>,
  { db }: Pick<Services, 'db'>,
  choice: PortalLinkChoice,
): Promise<number> {
  return db.transaction(async (tx) => {
    const revoked = await deletePortalLinks(tx, choice);
    for (const { id, target } of revoked)
      await audit({ action: 'portal-link.revoked', subject: id, target }, tx);
    return revoked.length;
  });
}
