import { type Call, notFound } from '@hooklane/api/host';
import { type Queryable, sql, type Transaction } from '@hooklane/store';
import { inWindow, type Window } from '../frame/paging.ts';

export interface ApplicationDetails {
  id: string;
  uid?: string;
  name: string;
  metadata: Record<string, string>;
  throttleRate?: number;
}

export interface Application extends ApplicationDetails {
  position: string;
  target: string;
  /** Oldest first. Its messages are the events of each, from the time when it was the application's. */
  targets: { target: string; since: string; until?: string }[];
  createdAt: Date;
  updatedAt: Date;
}

export interface ApplicationFilter {
  target?: string;
  withEndpoints?: boolean;
  withEnabledEndpoints?: boolean;
}

const COLUMNS = '*, coalesce(uid, id) AS target';

/** With `hold`, it and its endpoints are changed by nobody else until the transaction ends. */
export async function findApplication(
  db: Queryable,
  idOrUid: string,
  { hold = false } = {},
): Promise<Application | undefined> {
  const statement = `SELECT ${COLUMNS} FROM svix_applications WHERE id = $1 OR uid = $1 ${hold ? 'FOR UPDATE' : ''}`;
  return (await db.query<Application>(statement, [idOrUid]))[0];
}

/** To a tenant, another's application is the same as none. */
export function visibleTo({ target }: Call['caller'], app: Application | undefined): Application {
  return app && (target ?? app.target) === app.target ? app : notFound('application with this id');
}

export async function applicationIn(
  { params, caller }: Call<'app'>,
  db: Queryable,
  options?: { hold: boolean },
): Promise<Application> {
  return visibleTo(caller, await findApplication(db, params.app, options));
}

export function listApplications(
  db: Queryable,
  filter: ApplicationFilter,
  window: Window,
): Promise<Application[]> {
  const { target, withEndpoints, withEnabledEndpoints } = filter;
  const query = sql('svix_applications AS app').select(sql.raw(COLUMNS));
  const endpoints = `SELECT FROM webhooks WHERE target = coalesce(app.uid, app.id) AND deleted_at IS NULL AND NOT transient`;
  if (target !== undefined) query.whereRaw('(uid = :target OR (uid IS NULL AND id = :target))', { target });
  if (withEndpoints) query.whereRaw(`EXISTS (${endpoints})`);
  if (withEnabledEndpoints)
    query.whereRaw(`(EXISTS (${endpoints} AND enabled) OR NOT EXISTS (${endpoints}))`);
  return db.query(inWindow(query, 'position', window));
}

/** Keeps others from giving an application this uid until the transaction ends. */
export async function lockUid(tx: Transaction, uid: string): Promise<void> {
  await tx.query(`SELECT pg_advisory_xact_lock(hashtext('svix_applications'), hashtext($1))`, [uid]);
}

export async function saveApplication(
  tx: Transaction,
  details: ApplicationDetails,
  before?: Application,
): Promise<Application> {
  const { id, uid, name, metadata, throttleRate } = details;
  let targets = before?.targets ?? [];
  if (before?.target !== (uid ?? id)) {
    // By the clock that stamps events.
    const [{ now }] = (await tx.query<{ now: Date }>('SELECT clock_timestamp() AS now')) as [{ now: Date }];
    const since = now.toISOString();
    targets = [...targets.map((each) => ({ until: since, ...each })), { target: uid ?? id, since }];
  }
  const [saved] = await tx.query<Application>(
    `INSERT INTO svix_applications (id, uid, name, metadata, throttle_rate, targets) VALUES ($1, $2, $3, $4, $5, $6)
     ON CONFLICT (id) DO UPDATE SET uid = $2, name = $3, metadata = $4, throttle_rate = $5, targets = $6, updated_at = now()
     RETURNING ${COLUMNS}`,
    [id, uid, name, JSON.stringify(metadata), throttleRate, JSON.stringify(targets)],
  );
  return saved as Application;
}

export async function deleteApplication(tx: Transaction, { id }: Application): Promise<void> {
  await tx.query('DELETE FROM svix_applications WHERE id = $1', [id]);
}
