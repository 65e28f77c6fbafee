import { type Queryable, type Transaction, UNHURRIED } from '@hooklane/store';
import type { PactContent } from '../rules/content.ts';
import type { Pacticipant } from './pacticipants.ts';
import type { Version } from './versions.ts';

/**
 * `version` comes from `saveVersion`. A content is stored once, however many versions publish it.
 * Gives the sha of the pact that it replaced.
 */
export async function savePact(
  tx: Transaction,
  version: Version,
  provider: Pacticipant,
  { sha, json }: PactContent,
  branch?: string,
): Promise<string | undefined> {
  const key = [version.pacticipantId, provider.id, sha];
  const find = 'SELECT id FROM pact_contents WHERE consumer_id = $1 AND provider_id = $2 AND sha = $3';
  const insert =
    'INSERT INTO pact_contents (consumer_id, provider_id, sha, json) VALUES ($1, $2, $3, $4) RETURNING id';
  const content =
    (await tx.query<{ id: string }>(find, key))[0] ??
    (await tx.query<{ id: string }>(insert, [...key, json], UNHURRIED))[0];
  const [replaced] = await tx.query<{ sha: string }>(
    `WITH saved AS (
       INSERT INTO pact_publications (version_id, provider_id, consumer_id, content_id, branch)
       VALUES ($1, $2, $3, $4, $5)
       ON CONFLICT (version_id, provider_id) DO UPDATE SET content_id = $4, branch = $5)
     SELECT sha FROM pact_publications JOIN pact_contents ON id = content_id
     WHERE version_id = $1 AND pact_publications.provider_id = $2`,
    [version.id, provider.id, version.pacticipantId, content?.id, branch],
  );
  return replaced?.sha;
}

const shaBefore = (condition: string): string =>
  `(SELECT sha FROM pact_publications AS earlier JOIN pact_contents ON id = content_id
    WHERE earlier.consumer_id = $1 AND earlier.provider_id = $2 AND earlier.version_id < $3 AND ${condition}
    ORDER BY earlier.version_id DESC LIMIT 1) AS sha`;

const TAG = `SELECT FROM version_marks WHERE version_id = earlier.version_id AND kind = 'tag'`;

/** The sha of the previous pact with each of a version's tags, or if it has none, of the previous one without any. */
export async function findEarlierShas(
  db: Queryable,
  { id, pacticipantId, tags }: Version,
  provider: Pacticipant,
): Promise<(string | undefined)[]> {
  const key = [pacticipantId, provider.id, id];
  const rows = await (tags.length === 0
    ? db.query<{ sha?: string }>(`SELECT ${shaBefore(`NOT EXISTS (${TAG})`)}`, key)
    : db.query<{ sha?: string }>(
        `SELECT ${shaBefore(`EXISTS (${TAG} AND name = tag)`)} FROM unnest($4::text[]) AS tag`,
        [...key, tags],
      ));
  return rows.map(({ sha }) => sha);
}
