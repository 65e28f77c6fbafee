import { readPostgresUrl } from './postgres-url.ts';
import { readRedisUrl } from './redis-url.ts';

const at = (host?: string, port?: number) => ({ host, port });

test.each([
  ['postgres://u:p%40ss@db:6432/hooks', [at('db', 6432)], { user: 'u', password: 'p@ss', dbname: 'hooks' }],
  ['postgres://u@corp:p@ss:100%@db', [at('db')], { user: 'u@corp', password: 'p@ss:100%' }],
  ['postgresql://a:1,[::1]:2,b/x', [at('a', 1), at('::1', 2), at('b')], { dbname: 'x' }],
  ['postgresql:///x?host=a,b&port=7', [at('a', 7), at('b', 7)], { dbname: 'x' }],
  ['postgres://u@/x?host=/run/postgresql', [at('/run/postgresql')], { user: 'u', dbname: 'x' }],
  ['postgres://%2Fcloudsql%2Fp%3Ar%3Ai/x', [at('/cloudsql/p:r:i')], { dbname: 'x' }],
  [
    'postgres://db:1?user=a@b&dbname=x&options=-c+a%3Db',
    [at('db', 1)],
    { user: 'a@b', dbname: 'x', options: '-c a=b' },
  ],
  ['postgres://', [at()], {}],
  [
    `host=a,b port = 1,2 password='it\\'s a b' dbname=x`,
    [at('a', 1), at('b', 2)],
    { password: "it's a b", dbname: 'x' },
  ],
  ['hostaddr=10.0.0.1', [at('10.0.0.1')], { hostaddr: '10.0.0.1' }],
])('Postgres: %s', (text, servers, parameters) => {
  expect(readPostgresUrl(text)).toEqual({ servers, parameters });
});

test.each([
  ['redis://cache', { topology: 'single', secure: false, nodes: [at('cache', 6379)], db: 0 }],
  ['valkeys://default:a/b+c=@cache:1/3', { secure: true, username: 'default', password: 'a/b+c=', db: 3 }],
  ['rediss://[::1]:1?ca=/home/a@b/ca.pem&db=2', { nodes: [at('::1', 1)], password: undefined, db: 2 }],
  [
    'redis+sentinel://:p%40@a,b:1/my%20master/4',
    { nodes: [at('a', 26379), at('b', 1)], master: 'my master', password: 'p@', db: 4 },
  ],
  ['rediss+cluster://a:1,b:2', { topology: 'cluster', secure: true, nodes: [at('a', 1), at('b', 2)] }],
])('Redis: %s', (text, expected) => {
  expect(readRedisUrl(text)).toMatchObject(expected);
});

test.each([
  [readPostgresUrl, 'postgres://u:hunter2/1@db/x', 'percent-encode'],
  [readPostgresUrl, 'postgres://db:99999/x', 'port'],
  [readPostgresUrl, `password='hunter2`, 'neither form'],
  [readRedisUrl, 'redis://:hunter2@a,b', 'redis+cluster'],
  [readRedisUrl, 'redis://:hunter2@a/hooks', 'must be a number'],
  [readRedisUrl, 'redis+sentinel://:hunter2@a', '/mymaster'],
])('%p refuses %s, and does not quote it', (read, text, advice) => {
  expect(() => read(text)).toThrow(advice);
  expect(() => read(text)).not.toThrow('hunter2');
});
