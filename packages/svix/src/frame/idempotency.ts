import { hash } from 'node:crypto';
import type { Call, Reply } from '@hooklane/api/host';
import { keyIdOf, type Keyring, toJson } from '@hooklane/core';
import type { Transaction } from '@hooklane/store';

export const REMEMBERED_MS = 12 * 3_600_000;

/** A key belongs to its caller and its address, so nobody can fetch another's answer with it. */
export function idempotencyKeyOf({ header, caller, url, base }: Call<never>): string | undefined {
  const key = header('idempotency-key');
  const path = url.slice(base.length).split('?')[0];
  return key
    ? hash('sha256', JSON.stringify([caller.keyId ?? caller.name, path, key]), 'base64url')
    : undefined;
}

/**
 * The answer is stored in the transaction that does the work, so neither outlives a crash without the other.
 * A repeat that comes meanwhile waits on the row.
 */
export async function once(
  tx: Transaction,
  keyring: Keyring,
  key: string,
  work: () => Promise<Reply>,
): Promise<Reply> {
  const [known] = await tx.query<{ sealed?: Buffer }>(
    `INSERT INTO svix_answers AS known VALUES ($1, NULL, now())
     ON CONFLICT (key) DO UPDATE SET sealed = CASE WHEN known.expires_at > now() THEN known.sealed END
     RETURNING sealed`,
    [key],
  );
  // Answers are too short-lived to be encrypted anew, so one under a retired key counts as forgotten.
  if (known?.sealed && keyring.ids.includes(keyIdOf(known.sealed)))
    return JSON.parse(keyring.open(known.sealed)) as Reply;

  const reply = await work();
  const answer = { status: reply.status, body: reply.body === undefined ? undefined : toJson(reply.body) };
  await tx.query(
    'UPDATE svix_answers SET sealed = $2, expires_at = now() + make_interval(secs => $3) WHERE key = $1',
    [key, keyring.seal(JSON.stringify(answer)), REMEMBERED_MS / 1000],
  );
  return reply;
}
