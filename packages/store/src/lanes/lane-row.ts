import type { CallLog, Health, Pending, Reading, StoredEvent, Webhook } from '@hooklane/core';
import { envelopeOf } from '../events/event-row.ts';
import type { StoredPayload } from '../events/payload.ts';
import type { LaneId, WebhookRow } from '../webhooks/webhook-row.ts';
import { LONGEST_SCAN } from './backlog-sql.ts';

/** `bytes` is the size of its payload. */
export interface DueDelivery extends Pending {
  triggers?: string[];
  traceparent?: string;
  /** Rises with each manual retry. */
  revision: number;
  eventUuid: string;
  event: Omit<StoredEvent, 'payload'>;
  /** Left out where a read would grow too large, for `loadPayloads`. */
  stored?: StoredPayload;
}

/** What others have done to a lane: see the `lanes` table. */
export interface LaneVersion {
  revision: string;
  resets: string;
}

export interface LaneRecord extends LaneVersion {
  /** Undefined once it is deleted. */
  webhook?: WebhookRow<Webhook>;
  health: Health;
  pausedByHandUntil?: number;
  calls: CallLog;
  savedBookmark: number;
  reading: Reading<DueDelivery>;
  /** The highest id that the read came across. */
  highestId: number;
}

type List = 'urgent' | 'retries' | 'line';

// prettier-ignore
type DeliveryJson = [
  list: List, uuid: string, id: number, kind: Pending['kind'], key: string | null,
  urgent: boolean, forced: boolean, started: boolean, attemptsMade: number, failures: number,
  dueAt: number, windowStartedAt: number, batchLimit: number | null, triggers: string[] | null, revision: number,
  eventUuid: string, name: string, eventKey: string, target: string, context: string | null,
  traceparent: string | null, createdAt: number, erased: boolean, bytes: number,
  payload: StoredEvent['payload'] | null, packed: string | null,
];

export type LaneRow = LaneVersion &
  Health &
  Pick<LaneRecord, 'pausedByHandUntil' | 'calls'> &
  Pick<Reading, 'at' | 'keepsOrder' | 'nextRetryAt'> &
  Omit<WebhookRow<Webhook>, 'sealed'> & {
    lane: LaneId;
    size: number;
    bookmark: string;
    lineFrom: string;
    scanned?: [count: string, lastId: string | null];
    deliveries?: DeliveryJson[];
    sealed?: Buffer;
  };

export function laneRecordOf(row: LaneRow): LaneRecord {
  const { uuid, enabled, dialect, subscription, delivery, sealed } = row;
  const { failedAt, pausedUntil, probing, failingSince, slowdown, at, keepsOrder, nextRetryAt } = row;
  const lists: Record<List, DueDelivery[]> = { urgent: [], retries: [], line: [] };
  for (const json of row.deliveries ?? []) lists[json[0]].push(deliveryOf(json));
  const [count = 0, lastId = 0] = row.scanned?.map(Number) ?? [];
  return {
    revision: row.revision,
    resets: row.resets,
    webhook: sealed && { uuid, enabled, dialect, subscription, delivery, sealed },
    health: { failedAt, pausedUntil, probing, failingSince, slowdown },
    pausedByHandUntil: row.pausedByHandUntil,
    calls: row.calls,
    savedBookmark: Number(row.bookmark),
    highestId: Math.max(lastId, lists.line.at(-1)?.id ?? 0),
    reading: {
      ...lists,
      at,
      asked: row.size,
      keepsOrder,
      from: Number(row.lineFrom),
      gaveUpAt: count === LONGEST_SCAN ? lastId : undefined,
      nextRetryAt,
    },
  };
}

// prettier-ignore
function deliveryOf([
  , uuid, id, kind, key, urgent, forced, started, attemptsMade, failures, dueAt, windowStartedAt, batchLimit, triggers,
  revision, eventUuid, name, eventKey, target, context, traceparent, createdAt, erased, bytes, payload, packed,
]: DeliveryJson): DueDelivery {
  return {
    uuid, id, kind, urgent, forced, started, attemptsMade, failures, dueAt, windowStartedAt, revision, eventUuid, erased, bytes,
    key: key ?? undefined,
    batchLimit: batchLimit ?? undefined,
    triggers: triggers ?? undefined,
    traceparent: traceparent ?? undefined,
    event: envelopeOf({ key: eventKey, target, name, context, createdAt: new Date(Math.round(createdAt)) }),
    stored: packed ? { packed: Buffer.from(packed, 'base64') } : payload ? { payload } : undefined,
  };
}
