// The application's side of the outbox, with the transactions that make one hard to read.
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { CleanUp } from './fleet.ts';

export interface Outbox {
  /** Now and then a rollback comes first, or the commit comes seconds later, after those that followed it. */
  commit(events: object[]): Promise<void>;
  /** Waits for the slow commits. */
  settle(): Promise<void>;
}

const [ROLLBACK_EVERY, SLOW_EVERY] = [7, 11];
const SLOWEST_COMMIT_MS = 3000;

export function openOutbox(url: string, cleanUp: CleanUp): Outbox {
  const pool = cleanUp.add(new pg.Pool({ connectionString: url, max: 30 }), (it) => it.end());
  let slowCommits: Promise<unknown> = Promise.resolve();
  let count = 0;

  /** Gives the way to end the transaction. */
  async function insert(events: object[]): Promise<(end: 'COMMIT' | 'ROLLBACK') => Promise<unknown>> {
    const client = await pool.connect();
    await client.query('BEGIN');
    await client.query('INSERT INTO hooklane_outbox (event) SELECT unnest($1::text[])', [
      events.map((event) => JSON.stringify(event)),
    ]);
    return (end) => client.query(end).finally(() => client.release());
  }

  return {
    async commit(events) {
      const turn = ++count;
      if (turn % ROLLBACK_EVERY === 0) {
        // No event has such a number, so its arrival would be a breach.
        const end = await insert([{ ...events[0], payload: { number: -turn } }]);
        await sleep(20).then(() => end('ROLLBACK'));
      }
      const end = await insert(events);
      if (turn % SLOW_EVERY !== 0) return void (await end('COMMIT'));
      const slow = sleep((turn * 331) % SLOWEST_COMMIT_MS).then(() => end('COMMIT'));
      slowCommits = slowCommits.then(() => slow);
    },
    settle: async () => void (await slowCommits),
  };
}
