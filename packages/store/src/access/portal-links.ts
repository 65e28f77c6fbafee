import { type DialectName, isUuid, timeOrderedUuid } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import { sql } from '../statement.ts';

export interface PortalLink {
  id: string;
  target: string;
  readOnly: boolean;
  /** Of the endpoints that its page adds. */
  dialect: DialectName;
  createdBy: string;
  /** The API key that made it. A link without one has a `makerProof`. */
  keyId?: string;
  makerProof?: string;
  createdAt: Date;
  expiresAt: Date;
}

const COLUMNS = 'id, target, read_only, dialect, created_by, key_id, maker_proof, created_at, expires_at';
/** By the database's clock, so that every process agrees. */
const LIVE = 'expires_at > now()';

/** Each new link clears away expired ones, so they cannot pile up. Gives nothing if its key has just been revoked. */
export async function insertPortalLink(
  db: Queryable,
  link: Omit<PortalLink, 'id' | 'createdAt' | 'expiresAt'> & { hash: string; expiresInSeconds: number },
): Promise<PortalLink | undefined> {
  const { hash, target, readOnly, dialect, createdBy, keyId, makerProof, expiresInSeconds } = link;
  const [inserted] = await db.query<PortalLink>(
    `INSERT INTO portal_links (id, hash, target, read_only, dialect, created_by, key_id, maker_proof, expires_at)
     SELECT $1, $2, $3, $4, $5, $6, $7, $8, now() + make_interval(secs => $9)
     WHERE $7::uuid IS NULL OR EXISTS (SELECT FROM api_keys WHERE id = $7 FOR KEY SHARE)
     RETURNING ${COLUMNS}`,
    [
      timeOrderedUuid(Date.now()),
      hash,
      target,
      readOnly,
      dialect,
      createdBy,
      keyId,
      makerProof,
      expiresInSeconds,
    ],
  );
  await db.query(
    `DELETE FROM portal_links WHERE id = ANY(ARRAY(
       SELECT id FROM portal_links WHERE NOT ${LIVE} LIMIT 500 FOR UPDATE SKIP LOCKED))`,
  );
  return inserted;
}

export async function findPortalLink(db: Queryable, hash: string): Promise<PortalLink | undefined> {
  const [link] = await db.query<PortalLink>(
    `SELECT ${COLUMNS} FROM portal_links WHERE hash = $1 AND ${LIVE}`,
    [hash],
  );
  return link;
}

/** Those that have not expired, newest first. */
export function listPortalLinks(
  db: Queryable,
  { target, before, limit }: { target?: string; before?: string; limit: number },
): Promise<PortalLink[]> {
  const query = sql('portal_links')
    .select(sql.raw(COLUMNS))
    .whereRaw(LIVE)
    .orderBy('id', 'desc')
    .limit(limit);
  if (target !== undefined) query.where({ target });
  if (before) query.where('id', '<', before);
  return db.query<PortalLink>(query);
}

/** One link, if it is within `target`; or with no `id`, all of that target's. */
export type PortalLinkChoice = { id: string; target?: string } | { id?: undefined; target: string };

export async function deletePortalLinks(
  db: Queryable,
  { id, target }: PortalLinkChoice,
): Promise<PortalLink[]> {
  if (id !== undefined && !isUuid(id)) return [];
  return db.query<PortalLink>(
    `DELETE FROM portal_links WHERE ($1::uuid IS NULL OR id = $1) AND ($2::text IS NULL OR target = $2) AND ${LIVE}
     RETURNING ${COLUMNS}`,
    [id, target],
  );
}
