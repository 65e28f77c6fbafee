import type { PostgresConfig } from '@hooklane/connect/postgres';
import { sqlStateOf } from './errors.ts';

/** Short enough that the API can answer 503 within five seconds when Postgres says nothing at all. */
export const TIMEOUT_MS = 4000;

/** A statement that has longer than that is given up as early, if Postgres does not answer a new connection. */
const PROBE_AFTER_MS = 1500;

export type WithDeadline = <Result>(work: Promise<Result>, timeoutMs: number) => Promise<Result>;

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

/** Deadlines for the statements of one pool, which share one probe of its server. */
export function deadlinesFor(config: PostgresConfig): WithDeadline {
  let probing: Promise<boolean> | undefined;
  const probe = (): Promise<boolean> => (probing ??= answers(config).finally(() => (probing = undefined)));

  return (work, timeoutMs) =>
    new Promise((resolve, reject) => {
      // If this process was the slow one, the answer is waiting and is read before the immediate runs.
      const giveUp = (afterMs: number): void =>
        void setImmediate(() => reject(new Error(`no answer within ${Math.round(afterMs)} ms`)));
      const check = (): void => void probe().then((alive) => alive || giveUp(TIMEOUT_MS));
      const timer = setTimeout(giveUp, timeoutMs, timeoutMs);
      const checks = timeoutMs > TIMEOUT_MS ? setInterval(check, PROBE_AFTER_MS) : undefined;
      work.then(resolve, reject).finally(() => {
        clearTimeout(timer);
        clearInterval(checks);
      });
    });
}
