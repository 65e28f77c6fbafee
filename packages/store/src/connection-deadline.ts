import { connect } from 'node:net';
import type { PostgresConfig } from '@hooklane/connect/postgres';
import type pg from 'pg';
import { sqlStateOf } from './errors.ts';

/** Short enough that the API can answer 503 within five seconds when Postgres says nothing at all. */
export const TIMEOUT_MS = 4000;

/** A statement that has longer than that is given up as early, if Postgres does not answer a new connection. */
const PROBE_AFTER_MS = 1500;

/** A server that has not answered a cancel by then counts as silent. */
const CANCELLING_MS = 500;
const CANCEL_REQUEST_CODE = 80_877_102;

export type WithDeadline = <Result>(
  work: Promise<Result>,
  timeoutMs: number,
  cancel: () => void,
) => Promise<Result>;

/** Whether there is a server that says anything, even a refusal. */
async function answers(config: PostgresConfig): Promise<boolean> {
  const client = new config.Client({ ...config, connectionTimeoutMillis: TIMEOUT_MS - PROBE_AFTER_MS });
  try {
    await client.connect();
    return true;
  } catch (error) {
    return sqlStateOf(error) !== undefined;
  } finally {
    void client.end();
  }
}

/** Sends the protocol's CancelRequest, for which pg has no documented call. A pooler passes it on. */
export function cancelStatement(client: pg.ClientBase): void {
  const { host, port, processID, secretKey } = client as pg.Client & { processID: number; secretKey: number };
  const request = Buffer.alloc(16);
  [request.length, CANCEL_REQUEST_CODE, processID, secretKey].forEach((field, index) =>
    request.writeInt32BE(field, index * 4),
  );
  const socket = connect(host.startsWith('/') ? { path: `${host}/.s.PGSQL.${port}` } : { host, port });
  socket
    .on('error', () => {})
    .setTimeout(TIMEOUT_MS, () => socket.destroy())
    .unref()
    .resume()
    .write(request);
}

/** Deadlines for the statements of one pool, which share one probe of its server. */
export function deadlinesFor(config: PostgresConfig): WithDeadline {
  let probing: Promise<boolean> | undefined;
  const probe = (): Promise<boolean> => (probing ??= answers(config).finally(() => (probing = undefined)));

  return (work, timeoutMs, cancel) =>
    new Promise((resolve, reject) => {
      // If this process was the slow one, the answer is waiting and is read before the immediate runs.
      const soon = (action: () => void): void => void setImmediate(() => settled || action());
      const giveUp = (afterMs: number): void =>
        soon(() => reject(new Error(`no answer within ${Math.round(afterMs)} ms`)));
      const check = (): void => void probe().then((alive) => alive || giveUp(TIMEOUT_MS));
      function expire(): void {
        cancel();
        timer = setTimeout(giveUp, CANCELLING_MS, timeoutMs);
      }
      let settled = false;
      let timer = setTimeout(soon, timeoutMs, expire);
      const checks = timeoutMs > TIMEOUT_MS ? setInterval(check, PROBE_AFTER_MS) : undefined;
      work.then(resolve, reject).finally(() => {
        settled = true;
        clearTimeout(timer);
        clearInterval(checks);
      });
    });
}
