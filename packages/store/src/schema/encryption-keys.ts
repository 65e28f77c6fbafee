import { keyIdOf, type Keyring, UnknownKeyError } from '@hooklane/core';
import { type Database, UNHURRIED } from '../database.ts';

const BATCH = 500;

/** Refuses a keyring that could not open what is stored, and notes the key that it will seal with. */
export async function registerKeyring(db: Database, keyring: Keyring): Promise<void> {
  await db.transaction(async (tx) => {
    await tx.query(`SELECT pg_advisory_xact_lock(hashtext('encryption_keys'))`);
    const inUse = await tx.query<{ id: string }>('SELECT id FROM encryption_keys');
    const missing = inUse.find(({ id }) => !keyring.ids.includes(id));
    if (missing) throw new UnknownKeyError(missing.id);
    await tx.query('INSERT INTO encryption_keys VALUES ($1) ON CONFLICT DO NOTHING', [keyring.ids[0]]);
  });
}

/** Seals everything with the first key, after which the others are not needed. Safe while serving, and to repeat. */
export async function reencrypt(
  db: Database,
  keyring: Keyring,
): Promise<{ webhooks: number; attempts: number }> {
  await registerKeyring(db, keyring);
  const webhooks = await reseal(db, keyring, 'webhooks', 'sealed', { id: 'bigint' });
  const attempts = await reseal(db, keyring, 'attempts', 'transcript', {
    delivery_uuid: 'uuid',
    number: 'integer',
  });
  await reseal(db, keyring, 'attempt_parts', 'sealed', { id: 'uuid' });
  await db.query('DELETE FROM encryption_keys WHERE id <> $1', [keyring.ids[0]]);
  return { webhooks, attempts };
}

/** `primaryKey` gives the type of each of its columns. */
async function reseal(
  db: Database,
  keyring: Keyring,
  table: string,
  column: string,
  primaryKey: Record<string, string>,
): Promise<number> {
  const key = Object.keys(primaryKey).join(', ');
  const keyFrom = (json: string): string =>
    Object.values(primaryKey)
      .map((type, index) => `(${json} ->> ${index})::${type}`)
      .join(', ');
  let count = 0;
  for (let after: string | undefined; ;) {
    const rows = await db.query<{ place: string; sealed?: Buffer }>(
      `SELECT json_build_array(${key})::text AS place, ${column} AS sealed FROM ${table}
       WHERE $1::json IS NULL OR (${key}) > (${keyFrom('$1::json')}) ORDER BY ${key} LIMIT ${BATCH}`,
      [after],
      UNHURRIED,
    );
    if (rows.length === 0) return count;
    after = rows.at(-1)?.place;
    const stale = rows.flatMap(({ place, sealed }) =>
      sealed && keyIdOf(sealed) !== keyring.ids[0] ? [{ place, sealed }] : [],
    );
    // A row that was edited meanwhile keeps its edit.
    await db.query(
      `UPDATE ${table} SET ${column} = given.new
       FROM unnest($1::json[], $2::bytea[], $3::bytea[]) AS given(place, old, new)
       WHERE (${key}) = (${keyFrom('given.place')}) AND ${column} = given.old`,
      [
        stale.map(({ place }) => place),
        stale.map(({ sealed }) => sealed),
        stale.map(({ sealed }) => keyring.seal(keyring.openBytes(sealed))),
      ],
      UNHURRIED,
    );
    count += stale.length;
  }
}
