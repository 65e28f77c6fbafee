import type { Webhook } from '@hooklane/core';
import { lockWebhook, updateWebhook } from '@hooklane/store';
import type { Context } from '../context.ts';

/** An answer speaks for the URL that gave it, so a webhook that has been pointed elsewhere since stays enabled. */
export async function disable(
  { db, keyring, logger }: Context,
  { uuid, request }: Webhook,
  reason: string,
): Promise<void> {
  await db.transaction(async (tx) => {
    const stored = await lockWebhook(tx, keyring, uuid);
    if (!stored?.enabled || stored.request.url !== request.url) return;
    await updateWebhook(tx, keyring, stored, { ...stored, enabled: false }, reason);
    tx.afterCommit(() => logger.warn('A webhook is disabled', { webhook: uuid, reason }));
  });
}
