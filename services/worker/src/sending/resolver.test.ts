import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@hooklane/testkit';
import { createResolver } from './resolver.ts';

const [A, AAAA] = [1, 28];
const [SERVFAIL, NXDOMAIN] = [2, 3];
const LOOPBACK = { [A]: [127, 0, 0, 1], [AAAA]: [...Array(15).fill(0), 1] };

const folder = scratchFolder();
const hostsFile = join(folder.path, 'hosts');
writeFileSync(hostsFile, '# 127.0.0.9 listed\r\n127.0.0.3\tListed alias # note\r\n::1 listed\r\n');
const sockets = [];
afterAll(() => {
  for (const socket of sockets) socket.close();
  folder.remove();
});

/** A name server on loopback. `decide` gives an error code, or a TTL for a loopback address. */
async function resolverWith(
  decide: (label: string, type: number) => Promise<{ code?: number; ttl?: number }>,
) {
  const asked = [];
  const socket = createSocket('udp4', async (query, from) => {
    const end = query.indexOf(0, 12) + 5;
    const label = query.toString('latin1', 13, 13 + query[12]).toLowerCase();
    const type = query.readUInt16BE(end - 4);
    if (type === A) asked.push(label);
    const { code = 0, ttl = 0 } = await decide(label, type);
    const header = [query[0], query[1], 0x81, 0x80 | code, 0, 1, 0, code ? 0 : 1, 0, 0, 0, 0];
    const record = code
      ? []
      : [0xc0, 12, 0, type, 0, 1, 0, 0, 0, ttl, 0, LOOPBACK[type].length, ...LOOPBACK[type]];
    socket.send(Buffer.from([...header, ...query.subarray(12, end), ...record]), from.port, from.address);
  });
  sockets.push(socket);
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const nameServers = [`127.0.0.1:${socket.address().port}`];
  return {
    asked,
    resolve: createResolver({ hostsFile, nameServers, lastResort: async () => ['127.0.0.4'] }),
  };
}

test('the hosts file comes first', async () => {
  const { asked, resolve } = await resolverWith(async () => ({}));
  expect(await resolve('listed')).toEqual(['127.0.0.3', '::1']);
  expect(await resolve('alias.')).toEqual(['127.0.0.3']);
  expect(asked).toEqual([]);
});

test('look-ups of one name at one time are one query, and the answer lasts for its TTL', async () => {
  const { asked, resolve } = await resolverWith(async (label) => ({ ttl: label === 'lasting' ? 60 : 0 }));
  for (const name of ['lasting.test', 'fleeting.test', 'lasting.test', 'fleeting.test']) {
    expect(await Promise.all([resolve(name), resolve(name)])).toEqual(
      Array(2).fill(expect.arrayContaining(['127.0.0.1'])),
    );
  }
  expect(asked).toEqual(['lasting', 'fleeting', 'fleeting']);
});

test('many slow names hold up no other', async () => {
  let release;
  const released = new Promise<object>((resolve) => (release = () => resolve({})));
  const { resolve } = await resolverWith(async (label) => (label === 'quick' ? {} : released));
  const slow = Array.from({ length: 20 }, (_, i) => resolve(`slow${i}.test`));
  expect(await Promise.race([resolve('quick.test').then(() => 'quick'), ...slow])).toBe('quick');
  release();
  await Promise.all(slow);
});

test.each([
  [A, '127.0.0.1'],
  [AAAA, '::1'],
])('a server that answers only type %i still gives an address', async (answered, address) => {
  const { resolve } = await resolverWith(
    (_label, type) => new Promise((answer) => type === answered && answer({})),
  );
  expect(await resolve('half.test')).toEqual([address]);
});

test('the system resolver gets names that DNS denies, and not those whose servers are broken', async () => {
  const { resolve } = await resolverWith(async (label) => ({
    code: label === 'service' ? NXDOMAIN : SERVFAIL,
  }));
  expect(await resolve('service.namespace')).toEqual(['127.0.0.4']);
  expect(await resolve('short')).toEqual(['127.0.0.4']);
  await expect(resolve('broken.test')).rejects.toMatchObject({ code: 'ESERVFAIL' });
});
