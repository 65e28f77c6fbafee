import { type Queryable, sql, type Transaction } from '@hooklane/store';
import { labelsOf } from './party.ts';

export interface PacticipantDetails {
  displayName?: string;
  repositoryUrl?: string;
  mainBranch?: string;
}

export interface Pacticipant extends PacticipantDetails {
  id: string;
  name: string;
  labels: string[];
  createdAt: Date;
}

const COLUMNS = `id, name, display_name, repository_url, main_branch, created_at, ${labelsOf('pacticipants')} AS labels`;

/** Those that exist, by name. With `hold`, none can be deleted until the transaction ends. */
export async function findPacticipants(
  db: Queryable,
  names: string[],
  { hold = false } = {},
): Promise<Map<string, Pacticipant>> {
  const rows = await db.query<Pacticipant>(
    `SELECT ${COLUMNS} FROM pacticipants WHERE name = ANY($1) ${hold ? 'FOR KEY SHARE' : ''}`,
    [names],
  );
  return new Map(rows.map((row) => [row.name, row]));
}

/** Oldest first. */
export function listPacticipants(
  db: Queryable,
  { label, after = '0', limit }: { label?: string; after?: string; limit: number },
): Promise<Pacticipant[]> {
  const query = sql('pacticipants').select(sql.raw(COLUMNS)).where('id', '>', after).orderBy('id');
  if (label !== undefined) {
    query.whereRaw('id IN (SELECT pacticipant_id FROM pacticipant_labels WHERE name = ?)', [label]);
  }
  return db.query(query.limit(limit));
}

/** Says how many were new. They go in sorted, so that two transactions cannot wait for each other. */
export async function registerPacticipants(db: Queryable, names: string[]): Promise<number> {
  const added = await db.query(
    `INSERT INTO pacticipants (name) SELECT DISTINCT unnest($1::text[]) ORDER BY 1
     ON CONFLICT DO NOTHING RETURNING 1`,
    [names],
  );
  return added.length;
}

/** Registers those that are new, and holds them all. The result has the order of `names`. */
export async function ensurePacticipants<const Names extends string[]>(
  tx: Transaction,
  names: Names,
): Promise<{ [Index in keyof Names]: Pacticipant }> {
  for (;;) {
    const found = await findPacticipants(tx, names, { hold: true });
    const missing = names.filter((name) => !found.has(name));
    if (missing.length === 0) return names.map((name) => found.get(name)) as never;
    await registerPacticipants(tx, missing);
  }
}

/** Changes the details that are given. A null clears one. */
export async function updatePacticipant(
  db: Queryable,
  id: string,
  { displayName, repositoryUrl, mainBranch }: { [Key in keyof PacticipantDetails]: string | null },
): Promise<void> {
  const changes = { display_name: displayName, repository_url: repositoryUrl, main_branch: mainBranch };
  if (Object.values(changes).every((value) => value === undefined)) return;
  await db.query(sql('pacticipants').where({ id }).update(changes));
}

/** Says whether the label is new. */
export async function addLabel(db: Queryable, id: string, label: string): Promise<boolean> {
  const statement = 'INSERT INTO pacticipant_labels VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING 1';
  return (await db.query(statement, [id, label])).length > 0;
}

/** Says whether it had the label. */
export async function removeLabel(db: Queryable, id: string, label: string): Promise<boolean> {
  const statement = 'DELETE FROM pacticipant_labels WHERE pacticipant_id = $1 AND name = $2 RETURNING 1';
  return (await db.query(statement, [id, label])).length > 0;
}

/** Its versions, pacts and verifications go with it. Says whether it existed. */
export async function deletePacticipant(tx: Transaction, name: string): Promise<boolean> {
  const statement = 'DELETE FROM pacticipants WHERE name = $1 RETURNING 1';
  return (await tx.query(statement, [name], { extraMs: 60_000 })).length > 0;
}

/** The uuids of the webhooks that are limited to a pacticipant. Within a target, a name is not a pacticipant's. */
export async function webhooksNaming(db: Queryable, name: string): Promise<string[]> {
  const naming = (role: string): string =>
    `SELECT uuid FROM webhooks WHERE subscription -> '${role}' ->> 'name' = $1
       AND target IS NULL AND deleted_at IS NULL AND NOT transient`;
  const statement = `${naming('consumer')} UNION ${naming('provider')} ORDER BY uuid`;
  return (await db.query<{ uuid: string }>(statement, [name])).map(({ uuid }) => uuid);
}
