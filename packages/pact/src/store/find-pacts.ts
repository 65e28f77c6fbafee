import type { JsonText } from '@hooklane/core';
import { type Queryable, sql, UNHURRIED } from '@hooklane/store';
import type { Pact, Pair } from '../rules/pact.ts';
import { partyOf, type Scopes, withinScopes } from './party.ts';
import type { MarkKind } from './versions.ts';

export interface StoredPact extends Pact {
  contentId: string;
  /** Whether the consumer's version still has this content. Publishing it again may have replaced that. */
  current: boolean;
}

export interface PactFilter extends Scopes {
  version?: string;
  mark?: { kind: MarkKind; name: string };
}

const COLUMNS = `content.id AS content_id, sha, coalesce(publication.content_id = content.id, false) AS current,
  ${partyOf('consumer', 'version', 'publication.branch')} AS consumer, ${partyOf('provider')} AS provider`;

const PARTIES = `JOIN pacticipants AS consumer ON consumer.id = content.consumer_id
  JOIN pacticipants AS provider ON provider.id = content.provider_id`;

/** The pact of the latest consumer version that fits. */
export async function findPact(db: Queryable, filter: PactFilter): Promise<StoredPact | undefined> {
  const { version, mark } = filter;
  const query = sql
    .select(sql.raw(COLUMNS))
    .fromRaw(
      `pact_publications AS publication JOIN pact_contents AS content ON content.id = content_id ${PARTIES}
       JOIN pacticipant_versions AS version
         ON version.id = version_id AND version.pacticipant_id = publication.consumer_id`,
    )
    .orderBy('publication.version_id', 'desc')
    .limit(1);
  if (version !== undefined) query.where('version.number', version);
  if (mark) {
    query.whereRaw(
      `version.id IN (SELECT version_id FROM version_marks
                      WHERE pacticipant_id = publication.consumer_id AND kind = ? AND name = ?)`,
      [mark.kind, mark.name],
    );
  }
  const [pact] = await db.query<StoredPact>(withinScopes(query, 'publication', filter));
  return pact;
}

/** A content with the given consumer version, or else with the latest that has it. */
export async function findPactBySha(
  db: Queryable,
  { consumer, provider }: Pair,
  sha: string,
  version?: string,
): Promise<StoredPact | undefined> {
  const [pact] = await db.query<StoredPact>(
    `SELECT ${COLUMNS} FROM pact_contents AS content ${PARTIES}
     LEFT JOIN pacticipant_versions AS version ON version.id = coalesce(
       (SELECT id FROM pacticipant_versions WHERE pacticipant_id = consumer.id AND number = $4),
       (SELECT max(version_id) FROM pact_publications WHERE content_id = content.id))
     LEFT JOIN pact_publications AS publication
       ON publication.version_id = version.id AND publication.provider_id = provider.id
     WHERE consumer.name = $1 AND provider.name = $2 AND sha = $3`,
    [consumer.name, provider.name, sha, version],
  );
  return pact;
}

export async function readPactJson(db: Queryable, { contentId }: StoredPact): Promise<JsonText | undefined> {
  const statement = 'SELECT json FROM pact_contents WHERE id = $1';
  const [content] = await db.query<{ json: JsonText }>(statement, [contentId], UNHURRIED);
  return content?.json;
}
