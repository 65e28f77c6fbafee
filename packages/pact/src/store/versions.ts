import type { Queryable, Transaction } from '@hooklane/store';
import type { Pacticipant } from './pacticipants.ts';
import { marksOf } from './party.ts';

export type MarkKind = 'tag' | 'branch';

export interface Version {
  id: string;
  pacticipantId: string;
  number: string;
  buildUrl?: string;
  tags: string[];
  /** Newest first. */
  branches: string[];
  createdAt: Date;
}

/** The first of these that a pacticipant uses becomes its main branch, unless it has one. */
const USUAL_MAIN_BRANCHES = ['main', 'master', 'develop'];

export async function findVersion(
  db: Queryable,
  { id }: Pacticipant,
  number: string,
): Promise<Version | undefined> {
  const [version] = await db.query<Version>(
    `SELECT id, pacticipant_id, number, build_url, created_at,
       ${marksOf('version', 'tag')} AS tags, ${marksOf('version', 'branch')} AS branches
     FROM pacticipant_versions AS version WHERE pacticipant_id = $1 AND number = $2`,
    [id, number],
  );
  return version;
}

/** Keeps others from changing a pacticipant's versions and pacts until the transaction ends. */
async function lockPacticipant(tx: Transaction, { id }: Pacticipant): Promise<void> {
  await tx.query('SELECT FROM pacticipants WHERE id = $1 FOR NO KEY UPDATE', [id]);
}

/** Creates a version or adds to it. One pacticipant's writers take turns from here on, so each sees the last. */
export async function saveVersion(
  tx: Transaction,
  pacticipant: Pacticipant,
  number: string,
  { buildUrl, tags = [], branch }: { buildUrl?: string; tags?: string[]; branch?: string } = {},
): Promise<{ version: Version; before?: Version }> {
  await lockPacticipant(tx, pacticipant);
  const before = await findVersion(tx, pacticipant, number);
  await tx.query(
    `WITH version AS (
       INSERT INTO pacticipant_versions AS stored (pacticipant_id, number, build_url) VALUES ($1, $2, $3)
       ON CONFLICT (pacticipant_id, number) DO UPDATE SET build_url = coalesce($3, stored.build_url) RETURNING id
     ), tag AS (
       INSERT INTO version_marks (version_id, kind, name, pacticipant_id)
       SELECT id, 'tag', unnest($4::text[]), $1 FROM version ON CONFLICT DO NOTHING
     ), branch AS (
       INSERT INTO version_marks (version_id, kind, name, pacticipant_id)
       SELECT id, 'branch', $5, $1 FROM version WHERE $5::text IS NOT NULL
       ON CONFLICT (version_id, kind, name) DO UPDATE SET position = DEFAULT
     )
     UPDATE pacticipants SET main_branch = $5 WHERE id = $1 AND main_branch IS NULL AND $5 = ANY($6::text[])`,
    [pacticipant.id, number, buildUrl, tags, branch, USUAL_MAIN_BRANCHES],
  );
  return { version: (await findVersion(tx, pacticipant, number)) as Version, before };
}

/** Takes a tag or a branch from one version, or from all. Says whether any had it. */
export async function removeMark(
  db: Queryable,
  { id }: Pacticipant,
  kind: MarkKind,
  name: string,
  version?: Version,
): Promise<boolean> {
  const removed = await db.query(
    `DELETE FROM version_marks WHERE pacticipant_id = $1 AND kind = $2 AND name = $3
       AND ($4::bigint IS NULL OR version_id = $4) RETURNING 1`,
    [id, kind, name, version?.id],
  );
  return removed.length > 0;
}

/** The number of the latest version on a branch. */
export async function findBranchHead(
  db: Queryable,
  { id }: Pacticipant,
  branch: string,
): Promise<string | undefined> {
  const [head] = await db.query<{ number: string }>(
    `SELECT number FROM pacticipant_versions WHERE id = (
       SELECT max(version_id) FROM version_marks WHERE pacticipant_id = $1 AND kind = 'branch' AND name = $2)`,
    [id, branch],
  );
  return head?.number;
}
