import { createDatabase } from '@hooklane/testkit';
import { openDatabase } from './database.ts';
import { prepared } from './statement.ts';

test('on one connection, only prepared statements are planned without their arguments', async () => {
  const { url, drop } = await createDatabase();
  const db = openDatabase({ url, poolSize: 1 });
  const text = `SELECT current_setting('plan_cache_mode') AS mode`;
  try {
    for (let round = 0; round < 2; round++) {
      expect(await db.query(prepared('mode', text))).toEqual([{ mode: 'force_generic_plan' }]);
      expect(await db.transaction((tx) => tx.query(text))).toEqual([{ mode: 'auto' }]);
      expect(await db.query(text)).toEqual([{ mode: 'auto' }]);
    }
  } finally {
    await db.close();
    await drop();
  }
});
