import { HAL, HttpError } from '@hooklane/api/host';
import type { Queryable } from '@hooklane/store';
import type { Pair } from '../rules/pact.ts';
import { versionInMetadata } from '../rules/urls.ts';
import { findPact, findPactBySha, type StoredPact } from '../store/find-pacts.ts';
import { findPacticipants, type Pacticipant } from '../store/pacticipants.ts';
import { findVerification, type StoredVerification } from '../store/verifications.ts';

export const PAIR = '/pacts/provider/:provider/consumer/:consumer';
export const PUBLICATION = `${PAIR}/version/:version` as const;
export const CONTENT = `${PAIR}/pact-version/:sha` as const;
export const VERIFICATION = `${CONTENT}/verification-results/:number` as const;

export type PairParams = Record<'consumer' | 'provider', string>;

/** Pact's clients expect this 404 as HAL. */
export function missing(what: string): never {
  throw new HttpError(404, `No ${what} found`, undefined, HAL);
}

export function pairIn({ consumer, provider }: PairParams): Pair {
  return { consumer: { name: consumer }, provider: { name: provider } };
}

export async function pacticipantNamed(
  db: Queryable,
  name: string,
  { role = 'pacticipant', hold = false } = {},
): Promise<Pacticipant> {
  return (await findPacticipants(db, [name], { hold })).get(name) ?? missing(`${role} with name '${name}'`);
}

export async function partiesIn(
  db: Queryable,
  { consumer, provider }: PairParams,
  { hold = false } = {},
): Promise<Record<keyof Pair, Pacticipant>> {
  return {
    consumer: await pacticipantNamed(db, consumer, { role: 'consumer', hold }),
    provider: await pacticipantNamed(db, provider, { role: 'provider', hold }),
  };
}

export async function publicationIn(
  db: Queryable,
  params: PairParams & { version: string },
): Promise<StoredPact> {
  const { consumer, provider, version } = params;
  const pact = await findPact(db, { ...pairIn(params), version });
  return pact ?? missing(`pact between ${consumer} (${version}) and ${provider}`);
}

export async function contentIn(
  db: Queryable,
  params: PairParams & { sha: string; metadata?: string },
): Promise<StoredPact> {
  const { consumer, provider, sha, metadata } = params;
  const pact = await findPactBySha(db, pairIn(params), sha, versionInMetadata(metadata));
  return pact ?? missing(`pact between ${consumer} and ${provider} with sha '${sha}'`);
}

/** `number` may be `latest`. */
export async function verificationIn(
  db: Queryable,
  params: PairParams & { sha: string; number: string },
): Promise<StoredVerification> {
  const { number } = params;
  const pact = await contentIn(db, params);
  const found =
    /^(\d{1,9}|latest)$/.test(number) &&
    (await findVerification(db, pact, number === 'latest' ? undefined : Number(number)));
  return found || missing(`verification result '${number}' of this pact`);
}
