import { nameOutboxes } from './names.ts';

test('a name shows no password in any form of URL, and tells outboxes in one database apart', () => {
  const urls = [
    'postgres://app:secret@db:5432/shop',
    'postgres://app:secret@db:5432/shop',
    'postgres://db:5432/shop?password=secret&options=-csearch_path%3Dbilling',
    'postgresql://app:secret@one:1,two:2/shop',
    'host=db dbname=crm password=secret',
  ];
  expect([...nameOutboxes(urls).keys()]).toEqual([
    'db:5432/shop',
    'db:5432/shop (2)',
    'one:1,two:2/shop',
    'db/crm',
  ]);
});
