import { createDatabase, waitFor } from '@hooklane/testkit';
import { openDatabase } from './database.ts';
import { prepared } from './statement.ts';

let database, db;
beforeAll(async () => {
  database = await createDatabase();
  db = openDatabase({ url: database.url, poolSize: 1 });
});
afterAll(async () => {
  await db?.close();
  await database?.drop();
});

test('on one connection, only prepared statements are planned without their arguments', async () => {
  const text = `SELECT current_setting('plan_cache_mode') AS mode`;
  for (let round = 0; round < 2; round++) {
    expect(await db.query(prepared('mode', text))).toEqual([{ mode: 'force_generic_plan' }]);
    expect(await db.transaction((tx) => tx.query(text))).toEqual([{ mode: 'auto' }]);
    expect(await db.query(text)).toEqual([{ mode: 'auto' }]);
  }
});

test('a plan that was made for an empty table is replaced once the table has grown, without an ANALYZE', async () => {
  await db.query('CREATE TABLE items (id integer PRIMARY KEY) WITH (autovacuum_enabled = false)');
  await db.query('ANALYZE items');
  const find = 'SELECT id FROM json_to_recordset($1) AS asked(id integer) JOIN items USING (id)';
  await db.query(prepared('find', find), ['[]']);
  const plan = async () => JSON.stringify(await db.query(prepared('explain', `EXPLAIN EXECUTE find('[]')`)));
  expect(await plan()).not.toContain('Index Cond');

  await db.query('INSERT INTO items SELECT generate_series(1, 5000)');
  await waitFor(async () => (await plan()).includes('Index Cond'));
});
