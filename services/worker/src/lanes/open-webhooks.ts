import type { Keyring, Webhook } from '@hooklane/core';
import { type LaneId, type LaneRecord, openWebhook } from '@hooklane/store';
import { LRUCache } from 'lru-cache';

/** Undefined for a webhook that is deleted. */
export type OpenWebhook = (
  lane: LaneId,
  record: Pick<LaneRecord, 'webhook' | 'revision'>,
) => Webhook | undefined;

const MOST_BYTES = 16 * 1024 * 1024;
const OVERHEAD_BYTES = 2048;

/** Gives the same object for as long as a lane's revision lasts, so that what is derived from it can be kept too. */
export function rememberWebhooks(keyring: Keyring): OpenWebhook {
  const opened = new LRUCache<LaneId, { revision: string; webhook: Webhook }>({ maxSize: MOST_BYTES });
  return (lane, { webhook: row, revision }) => {
    const known = opened.get(lane);
    if (!row) return void opened.delete(lane);
    if (known?.revision === revision && known.webhook.uuid === row.uuid) return known.webhook;
    const webhook = openWebhook(keyring, row);
    opened.set(lane, { revision, webhook }, { size: row.sealed.length + OVERHEAD_BYTES });
    return webhook;
  };
}
