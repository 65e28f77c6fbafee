import type { JsonText } from '@hooklane/core';
import { type Queryable, sql, type Transaction, UNHURRIED } from '@hooklane/store';
import type { Knex } from 'knex';
import type { Head, Verification } from '../rules/pact.ts';
import type { StoredPact } from './find-pacts.ts';
import { partyOf, type Scopes, withinScopes } from './party.ts';
import type { Version } from './versions.ts';

export interface StoredVerification extends Verification {
  id: string;
  consumer: { name: string };
  createdAt: Date;
}

export interface VerificationResult {
  success: boolean;
  buildUrl?: string;
  /** An object of what the verifier said besides. */
  report: JsonText;
}

const verifications = (): Knex.QueryBuilder =>
  sql
    .select(
      sql.raw(`verification.id, sha, verification.number, success, verification.build_url, verification.created_at,
        json_build_object('name', consumer.name) AS consumer, ${partyOf('provider', 'version')} AS provider`),
    )
    .fromRaw(
      `pact_verifications AS verification JOIN pact_contents AS content ON content.id = content_id
       JOIN pacticipant_versions AS version ON version.id = version_id
       JOIN pacticipants AS consumer ON consumer.id = consumer_id
       JOIN pacticipants AS provider ON provider.id = provider_id`,
    )
    .limit(1);

async function first(db: Queryable, query: Knex.QueryBuilder): Promise<StoredVerification | undefined> {
  return (await db.query<StoredVerification>(query))[0];
}

/** `version` comes from `saveVersion`, whose lock keeps two verifications from taking one number. */
export async function saveVerification(
  tx: Transaction,
  { contentId }: StoredPact,
  version: Version,
  { success, buildUrl, report }: VerificationResult,
): Promise<StoredVerification> {
  const [saved] = await tx.query<{ id: string }>(
    `INSERT INTO pact_verifications (content_id, number, version_id, success, build_url, report)
     SELECT $1, coalesce(max(number), 0) + 1, $2, $3, $4, $5 FROM pact_verifications WHERE content_id = $1
     RETURNING id`,
    [contentId, version.id, success, buildUrl, report],
    UNHURRIED,
  );
  return (await first(tx, verifications().where('verification.id', saved?.id))) as StoredVerification;
}

/** Without a number, the content's latest. */
export function findVerification(
  db: Queryable,
  { contentId }: StoredPact,
  number?: number,
): Promise<StoredVerification | undefined> {
  const query = verifications().where({ content_id: contentId }).orderBy('verification.number', 'desc');
  return first(db, number === undefined ? query : query.where('verification.number', number));
}

/** The one that says how a content stands: its latest from the provider's main branch, or else its latest. */
export async function findStandingVerification(
  db: Queryable,
  pact: StoredPact,
): Promise<StoredVerification | undefined> {
  const fromMain = verifications()
    .where({ content_id: pact.contentId })
    .whereRaw(
      `EXISTS (SELECT FROM version_marks
               WHERE version_id = version.id AND kind = 'branch' AND name = provider.main_branch)`,
    )
    .orderBy('verification.number', 'desc');
  return (await first(db, fromMain)) ?? findVerification(db, pact);
}

/** With `success`, the latest that has that result. */
export function findLatestVerification(
  db: Queryable,
  scopes: Scopes,
  success?: boolean,
): Promise<StoredVerification | undefined> {
  const query = withinScopes(verifications(), 'content', scopes).orderBy('verification.id', 'desc');
  return first(db, success === undefined ? query : query.where({ success }));
}

export async function readVerificationReport(
  db: Queryable,
  { id }: StoredVerification,
): Promise<JsonText | undefined> {
  const statement = 'SELECT report FROM pact_verifications WHERE id = $1';
  return (await db.query<{ report: JsonText }>(statement, [id], UNHURRIED))[0]?.report;
}

/** The latest version on the provider's main branch, and whether it has verified this content. */
export async function findHead(db: Queryable, pact: StoredPact): Promise<Head | undefined> {
  const [head] = await db.query<Head>(
    `SELECT ${partyOf('provider', 'version', 'main_branch')} AS provider,
       EXISTS (SELECT FROM pact_verifications WHERE version_id = version.id AND content_id = $2) AS verified
     FROM pacticipants AS provider JOIN pacticipant_versions AS version ON version.id = (
       SELECT max(version_id) FROM version_marks
       WHERE pacticipant_id = provider.id AND kind = 'branch' AND name = main_branch)
     WHERE provider.name = $1`,
    [pact.provider.name, pact.contentId],
  );
  return head;
}
