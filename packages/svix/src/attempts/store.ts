import { type Queryable, sql, UNHURRIED } from '@hooklane/store';
import type { Knex } from 'knex';
import type { Application } from '../applications/store.ts';
import { STATUSES } from '../deliveries/status.ts';
import { deliveriesOf } from '../deliveries/store.ts';
import { idOf, numberIn } from '../frame/ids.ts';
import { inPeriod, inWindow, type Window } from '../frame/paging.ts';
import { type Message, type MessageFilter, PAYLOAD_BYTES } from '../messages/store.ts';

export interface Attempt {
  deliveryUuid: string;
  number: number;
  eventUuid: string;
  startedAt: Date;
  durationMs: number;
  statusCode?: number;
  success: boolean;
  manual: boolean;
  position: string;
  /** Of its message's payload. */
  bytes: number;
}

export interface AttemptFilter extends MessageFilter {
  eventUuid?: string;
  lane?: string;
  status?: number;
  status_code_class?: number;
}

export const POSITION = /^\d{42}$/;

/** An attempt's id is its delivery's uuid and its number, which come to exactly 160 bits. */
export function attemptId({ deliveryUuid, number }: Attempt): string {
  return idOf('atmpt', (BigInt(`0x${deliveryUuid.replaceAll('-', '')}`) << 32n) + BigInt(number));
}

/** Somebody asked for it if it is a test, or if the attempt before it planned none so soon. */
const MANUAL = `kind <> 'event' OR EXISTS (
  SELECT FROM attempts AS earlier
  WHERE earlier.delivery_uuid = chosen.delivery_uuid AND earlier.number = chosen.number - 1
    AND (earlier.retry_in_ms IS NULL OR chosen.started_at < earlier.started_at + earlier.retry_in_ms * interval '1 ms'))`;

function attemptsOf(app: Application, filter: AttemptFilter): Knex.QueryBuilder {
  const { eventUuid, lane, status, status_code_class: codes } = filter;
  const query = inPeriod(deliveriesOf(app, filter), 'started_at', filter)
    .join('attempts', 'delivery_uuid', 'deliveries.uuid')
    .select(
      sql.raw(`delivery_uuid, number, event_uuid, kind, started_at, duration_ms, status_code, ${PAYLOAD_BYTES},
        outcome = 'success' AS success,
        (lpad((extract(epoch FROM started_at) * 1000)::bigint::text, 14, '0') || lpad(id::text, 19, '0')
          || lpad(number::text, 9, '0')) COLLATE "C" AS position`),
    );
  if (eventUuid) query.where({ event_uuid: eventUuid });
  if (lane) query.where({ webhook_id: lane });
  if (status !== undefined)
    query.whereRaw(`CASE outcome WHEN 'success' THEN 'success' ELSE 'fail' END = ?`, [
      STATUSES[status] as string,
    ]);
  if (codes !== undefined) query.whereRaw('coalesce(status_code, 0) / 100 * 100 = ?', [codes]);
  return query;
}

const withTrigger = (chosen: Knex.QueryBuilder): Knex.QueryBuilder =>
  sql.from(chosen.as('chosen')).select(sql.raw(`*, ${MANUAL} AS manual`));

/** In order of time, which no index has: a list for an endpoint reads all of its attempts. */
export function listAttemptsOf(
  db: Queryable,
  app: Application,
  filter: AttemptFilter,
  window: Window,
): Promise<Attempt[]> {
  const page = inWindow(sql.from(attemptsOf(app, filter).as('fitting')), 'position', window);
  return db.query(withTrigger(page).orderBy('position', window.direction), [], UNHURRIED);
}

export async function findAttempt(
  db: Queryable,
  app: Application,
  message: Message,
  id: string,
): Promise<Attempt | undefined> {
  const bits = numberIn('atmpt', id);
  if (bits === undefined || bits >= 1n << 160n) return undefined;
  const uuid = (bits >> 32n).toString(16).padStart(32, '0');
  const query = attemptsOf(app, { eventUuid: message.uuid }).whereRaw(
    'delivery_uuid = ? AND number = ?::bigint',
    [uuid, String(bits & 0xffffffffn)],
  );
  return (await db.query<Attempt>(withTrigger(query)))[0];
}
