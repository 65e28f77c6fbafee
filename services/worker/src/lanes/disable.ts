import type { Webhook } from '@hooklane/core';
import { lockWebhook, updateWebhook } from '@hooklane/store';
import type { Context } from '../context.ts';

const REASON = 'The receiver answered 410 Gone';

/** A 410 speaks for the URL that gave it, so a webhook that has been pointed elsewhere since stays enabled. */
export async function disableAsGone(
  { db, keyring, logger }: Context,
  { uuid, request }: Webhook,
): Promise<void> {
  await db.transaction(async (tx) => {
    const stored = await lockWebhook(tx, keyring, uuid);
    if (!stored?.enabled || stored.request.url !== request.url) return;
    await updateWebhook(tx, keyring, stored, { ...stored, enabled: false }, REASON);
    tx.afterCommit(() => logger.warn('A webhook is disabled', { webhook: uuid, reason: REASON }));
  });
}
