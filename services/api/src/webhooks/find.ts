import { findWebhook, type StoredWebhook } from '@hooklane/store';
import type { Caller } from '../access/caller.ts';
import { notFound } from '../http/errors.ts';
import type { Call } from '../http/route.ts';
import type { Services } from '../services.ts';

/** To a tenant, another's webhook is the same as none. */
export function seenBy({ target }: Caller, webhook: StoredWebhook | undefined): StoredWebhook | undefined {
  return target === undefined || target === webhook?.subscription.target ? webhook : undefined;
}

export function visibleTo(caller: Caller, webhook: StoredWebhook | undefined): StoredWebhook {
  return seenBy(caller, webhook) ?? notFound('webhook with this uuid');
}

export async function webhookIn(
  { params, caller }: Call<'uuid'>,
  { db, keyring }: Services,
): Promise<StoredWebhook> {
  return visibleTo(caller, await findWebhook(db, keyring, params.uuid));
}
