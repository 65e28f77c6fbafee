import type { JsonText } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import { type StoredPayload, unpackPayload } from '../events/payload.ts';
import { prepared } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { BACKLOG, LANE_COLUMNS, WEBHOOK_OF_LANE } from './backlog-sql.ts';
import { type LaneRecord, laneRecordOf, type LaneRow } from './lane-row.ts';

export interface LaneQuery {
  lane: LaneId;
  size: number;
  /** The holder's, which may be ahead of the saved one. It only counts while the lane is at `revision`. */
  bookmark: number;
  revision: string;
}

const READ_LANES = prepared(
  'read-lanes',
  `SELECT ${LANE_COLUMNS} FROM (
     SELECT lanes.*, ${WEBHOOK_OF_LANE}, size,
       CASE WHEN lanes.revision = asked.revision THEN asked.bookmark
            ELSE least(asked.bookmark, lanes.bookmark) END AS read_from
     FROM json_to_recordset($1) AS asked(lane bigint, size integer, bookmark bigint, revision bigint)
     JOIN lanes ON webhook_id = asked.lane JOIN webhooks ON webhooks.id = webhook_id
   ) AS lane, LATERAL (${BACKLOG}) AS backlog`,
);

/** How a holder reads on. It writes nothing. A lane that has been removed gives undefined. */
export async function readLanes(db: Queryable, asked: LaneQuery[]): Promise<(LaneRecord | undefined)[]> {
  const rows = await db.query<LaneRow>(READ_LANES, [JSON.stringify(asked)]);
  const records = new Map(rows.map((row) => [row.lane, laneRecordOf(row)]));
  return asked.map(({ lane }) => records.get(lane));
}

const LOAD_PAYLOADS = prepared(
  'load-payloads',
  `SELECT uuid, payload, packed FROM events
   WHERE uuid = ANY($3) AND (SELECT revision FROM lanes WHERE webhook_id = $1) = $2`,
);

/** The payloads that a read left out, by their events' uuids. None if the lane has been revised since. */
export async function loadPayloads(
  db: Queryable,
  lane: LaneId,
  revision: string,
  eventUuids: string[],
): Promise<Map<string, JsonText | undefined>> {
  const rows = await db.query<StoredPayload & { uuid: string }>(LOAD_PAYLOADS, [lane, revision, eventUuids]);
  return new Map(rows.map((row) => [row.uuid, unpackPayload(row)]));
}

export interface LaneStanding {
  target?: string;
  /** How its last attempt went. */
  standing: 'healthy' | 'failing' | 'untried';
}

/** What a worker needs to know to share its room fairly, before it takes these lanes. */
export async function findStandings(db: Queryable, lanes: LaneId[]): Promise<(LaneStanding | undefined)[]> {
  const rows = await db.query<LaneStanding & { lane: LaneId }>(
    prepared(
      'find-standings',
      `SELECT id AS lane, target, CASE WHEN failing_since IS NOT NULL THEN 'failing'
         WHEN last_success_at IS NULL THEN 'untried' ELSE 'healthy' END AS standing
       FROM lanes JOIN webhooks ON id = webhook_id WHERE webhook_id = ANY($1)`,
    ),
    [lanes],
  );
  const standings = new Map(rows.map((row) => [row.lane, row]));
  return lanes.map((lane) => standings.get(lane));
}
