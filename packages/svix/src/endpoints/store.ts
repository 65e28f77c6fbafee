import { type Call, notFound, type Services } from '@hooklane/api/host';
import {
  type LaneId,
  listWebhooks,
  lockWebhook,
  sql,
  type StoredWebhook,
  type Transaction,
} from '@hooklane/store';
import type { Knex } from 'knex';
import { type Application, applicationIn } from '../applications/store.ts';
import { inWindow, type Window } from '../frame/paging.ts';
import type { Changing } from '../frame/route.ts';

/** What Svix knows of an endpoint and a webhook has no place for. */
interface Extras {
  uid?: string;
  metadata: Record<string, string>;
  /** Its rate limit is its application's. */
  inheritsRate: boolean;
}

/** Every webhook of an application's target is one of its endpoints, however it was made. */
export interface Endpoint extends Extras {
  webhook: StoredWebhook;
}

type Row = Extras & { id: LaneId; uuid: string };
type Reading = Pick<Services, 'db' | 'keyring'>;
type Found = Promise<{ app: Application; endpoint: Endpoint }>;

const rowsOf = ({ target }: Application): Knex.QueryBuilder =>
  sql('webhooks')
    .leftJoin('svix_endpoints', 'webhook_id', 'id')
    .select(
      sql.raw(
        `id, uuid, uid, coalesce(metadata, '{}') AS metadata, coalesce(inherits_rate, false) AS inherits_rate`,
      ),
    )
    .where({ target, deleted_at: null, transient: false });

const named = (app: Application, name: string): Knex.QueryBuilder =>
  rowsOf(app)
    .whereRaw('(uuid = :name OR uid = :name)', { name })
    .orderByRaw('uuid = ? DESC', [name])
    .limit(1);

async function read(
  { db, keyring }: Reading,
  { target }: Application,
  query: Knex.QueryBuilder,
): Promise<Endpoint[]> {
  const rows = await db.query<Row>(query);
  if (rows.length === 0) return [];
  const webhooks = await listWebhooks(db, keyring, {
    ids: rows.map(({ id }) => id),
    target,
    limit: rows.length,
  });
  return rows.flatMap(({ id, uuid: _, ...extras }) =>
    webhooks.filter((webhook) => webhook.id === id).map((webhook) => ({ ...extras, webhook })),
  );
}

export async function findEndpoint(
  services: Reading,
  app: Application,
  idOrUid: string,
): Promise<Endpoint | undefined> {
  return (await read(services, app, named(app, idOrUid)))[0];
}

export function findEndpoints(services: Reading, app: Application, lanes: LaneId[]): Promise<Endpoint[]> {
  return read(services, app, rowsOf(app).whereRaw('id = ANY(?)', [lanes]));
}

export function listEndpoints(services: Reading, app: Application, window: Window): Promise<Endpoint[]> {
  return read(services, app, inWindow(rowsOf(app), 'id', window));
}

/** All of them, or the one with this id or uid. Nobody else can change them until the transaction ends. */
export async function holdEndpoints(
  { db, keyring }: Changing,
  app: Application,
  idOrUid?: string,
): Promise<Endpoint[]> {
  const rows = await db.query<Row>(idOrUid === undefined ? rowsOf(app).orderBy('id') : named(app, idOrUid));
  const held: Endpoint[] = [];
  for (const { id: _, uuid, ...extras } of rows) {
    const webhook = await lockWebhook(db, keyring, uuid);
    if (webhook?.subscription.target === app.target) held.push({ ...extras, webhook });
  }
  return held;
}

export const noEndpoint = (): never => notFound('endpoint with this id');

export async function endpointIn(call: Call<'app' | 'endpoint'>, services: Reading): Found {
  const app = await applicationIn(call, services.db);
  return { app, endpoint: (await findEndpoint(services, app, call.params.endpoint)) ?? noEndpoint() };
}

export async function heldEndpointIn(call: Call<'app' | 'endpoint'>, services: Changing): Found {
  const app = await applicationIn(call, services.db, { hold: true });
  return { app, endpoint: (await holdEndpoints(services, app, call.params.endpoint))[0] ?? noEndpoint() };
}

export async function saveExtras(
  tx: Transaction,
  { webhook, uid, metadata, inheritsRate }: Endpoint,
): Promise<void> {
  await tx.query(
    `INSERT INTO svix_endpoints VALUES ($1, $2, $3, $4)
     ON CONFLICT (webhook_id) DO UPDATE SET uid = $2, metadata = $3, inherits_rate = $4`,
    [webhook.id, uid, JSON.stringify(metadata), inheritsRate],
  );
}
