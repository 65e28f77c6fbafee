import { MIGRATIONS } from '@hooklane/store';
import { cleanUpList, createDatabase, query, spawnHooklane, waitFor } from '@hooklane/testkit';
import pg from 'pg';
import { startStack } from '../test/stack.ts';
import { changedAnswers, changesIn } from './test/answers.ts';
import { readFixture, RELEASES } from './test/fixture.ts';
import { loadTables } from './test/tables.ts';

const cleanUp = cleanUpList();
afterEach(cleanUp.run);

/** Makes the migration that is noted as `name` wait there, for as long as lock 1 is held. */
const waitAt = (name: string) => `
  CREATE OR REPLACE FUNCTION wait_here() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END';
  CREATE OR REPLACE TRIGGER wait_here BEFORE INSERT ON hooklane_migrations
    FOR EACH ROW WHEN (NEW.name = '${name}') EXECUTE FUNCTION wait_here()`;

const WAITING = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`;

describe.each(RELEASES)('a database of release %s', (release) => {
  const fixture = readFixture(release);
  const pending = Object.keys(MIGRATIONS).filter((name) => !fixture.migrations.includes(name));
  let env: { DATABASE_URL: string };

  beforeEach(async () => {
    const { url } = cleanUp.add(await createDatabase(), ({ drop }) => drop());
    await loadTables(url, fixture);
    env = { ...fixture.settings, DATABASE_URL: url };
  });

  async function changesAfterUpgrade(): Promise<string[]> {
    const stack = await startStack({ env, workers: 0, profile: 'production' });
    return changedAnswers(cleanUp.add(stack, ({ stop }) => stop()).url, fixture.keys, fixture.answers);
  }

  test('gives every answer that it gave before the upgrade', async () => {
    expect(fixture.answers.length).toBeGreaterThan(200);
    expect(await changesAfterUpgrade()).toEqual([]);
  });

  test('does so too after upgrades that were killed part-way', async () => {
    const blocker = cleanUp.add(new pg.Client(env.DATABASE_URL), (client) => client.end());
    await blocker.connect();
    for (const name of new Set([pending[Math.floor(pending.length / 2)]!, pending.at(-1)!])) {
      await blocker.query(waitAt(name));
      await blocker.query('SELECT pg_advisory_lock(1)');
      const migration = cleanUp.add(spawnHooklane(['migrate'], env), ({ stop }) => stop('SIGKILL'));
      await waitFor(async () => (await query(env.DATABASE_URL, WAITING)).length > 0, { timeoutMs: 90_000 });
      expect(await migration.stop('SIGKILL')).toBe('SIGKILL');
      await blocker.query('SELECT pg_advisory_unlock(1)');
    }
    expect(await changesAfterUpgrade()).toEqual([]);
  }, 180_000);
});

describe('comparing answers', () => {
  const before = { url: 'http://host/hook?code=1', items: [{ id: 1, end: null }] };

  test('allows new members', () => {
    expect(changesIn(before, { ...before, more: 1, items: [{ id: 1, end: null, more: 1 }] }, false)).toEqual(
      [],
    );
  });

  test.each([
    ['a changed value', [{ id: '1', end: null }]],
    ['a lost member', [{ id: 1 }]],
    ['a lost item', []],
    ['a new item', [...before.items, ...before.items]],
    ['a lost list', undefined],
  ])('finds %s', (_name, items) => expect(changesIn(before, { ...before, items }, true)).toHaveLength(1));

  test('allows more masking only where it is told to, and nothing beside it', () => {
    const masked = { ...before, url: 'http://host/**********' };
    expect(changesIn(before, masked, true)).toEqual([]);
    expect(changesIn(before, masked, false)).toHaveLength(1);
    expect(changesIn(before, { ...before, url: 'http://other/**********' }, true)).toHaveLength(1);
  });
});
