import { isUuid } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import { prepared } from '../statement.ts';

export const SCOPES = ['read', 'publish', 'manage', 'admin'] as const;
export type Scope = (typeof SCOPES)[number];

export interface ApiKey {
  id: string;
  name: string;
  scopes: Scope[];
  target?: string;
  hint: string;
  createdAt: Date;
}

const COLUMNS = 'id, name, scopes, target, hint, created_at';
const OWNED = '($1::text IS NULL OR target = $1)';
const FIND_API_KEYS = prepared('find-api-keys', `SELECT hash, ${COLUMNS} FROM api_keys WHERE hash = ANY($1)`);

export async function createApiKey(
  db: Queryable,
  { name, scopes, target, hint, hash }: Omit<ApiKey, 'id' | 'createdAt'> & { hash: string },
): Promise<ApiKey> {
  const [key] = await db.query<ApiKey>(
    `INSERT INTO api_keys (id, name, scopes, target, hint, hash) VALUES (gen_random_uuid(), $1, $2, $3, $4, $5)
     RETURNING ${COLUMNS}`,
    [name, scopes, target, hint, hash],
  );
  return key as ApiKey;
}

/** The key of each hash, in order. */
export async function findApiKeys(db: Queryable, hashes: string[]): Promise<(ApiKey | undefined)[]> {
  const rows = await db.query<ApiKey & { hash: string }>(FIND_API_KEYS, [[...new Set(hashes)]]);
  const keys = new Map(rows.map(({ hash, ...key }) => [hash, key]));
  return hashes.map((hash) => keys.get(hash));
}

export function listApiKeys(db: Queryable, tenant?: string): Promise<ApiKey[]> {
  return db.query<ApiKey>(`SELECT ${COLUMNS} FROM api_keys WHERE ${OWNED} ORDER BY created_at`, [tenant]);
}

export async function deleteApiKey(db: Queryable, id: string, tenant?: string): Promise<ApiKey | undefined> {
  if (!isUuid(id)) return undefined;
  const [key] = await db.query<ApiKey>(
    `DELETE FROM api_keys WHERE ${OWNED} AND id = $2 RETURNING ${COLUMNS}`,
    [tenant, id],
  );
  return key;
}
