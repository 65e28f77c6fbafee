import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import * as kit from '@hooklane/testkit';
import { cleanUp } from '../../topologies/test/servers.ts';

export const newKey = () => randomBytes(32).toString('base64');

export const newRedis = async (...args: string[]) =>
  cleanUp.add(await kit.startRedis({ args }), ({ stop }) => stop());

/** A cluster of one node. */
export async function newCluster() {
  const bus = String(await kit.freePort());
  const node = await newRedis(
    '--cluster-enabled',
    'yes',
    '--cluster-port',
    bus,
    '--cluster-announce-ip',
    '127.0.0.1',
  );
  await node.command('CLUSTER', 'ADDSLOTSRANGE', '0', '16383');
  await kit.waitFor(async () => String(await node.command('CLUSTER', 'INFO')).includes('cluster_state:ok'));
  return node;
}

/** An empty database, after these statements. DB in them stands for its name. */
export async function newDatabase(...statements: string[]): Promise<string> {
  const { url } = cleanUp.add(await kit.createDatabase(), ({ drop }) => drop());
  for (const text of statements)
    await kit.query(url, text.replaceAll(/\bDB\b/g, new URL(url).pathname.slice(1)));
  return url;
}

/** A new role with no rights, and the database's URL for it. */
export async function newRole(databaseUrl: string) {
  const name = `role_${randomBytes(6).toString('hex')}`;
  await kit.query(databaseUrl, `CREATE ROLE ${name} LOGIN PASSWORD 'secret'`);
  return { name, url: Object.assign(new URL(databaseUrl), { username: name, password: 'secret' }).href };
}

/** As a hosted service has: it ends TLS before the server at `port`, and notes the names asked for. Plain text passes. */
export async function startTlsFront(port: number, certificate: kit.IssuedCertificate) {
  const names = new Set<string | false | null>();
  const sockets: Socket[] = [];
  function pass(from: Socket, toPort: number) {
    const to = connect(toPort, '127.0.0.1');
    for (const socket of [from, to]) sockets.push(socket.on('error', () => {}));
    from.pipe(to).pipe(from);
  }
  const [outerPort, innerPort] = [await kit.freePort(), await kit.freePort()];
  const inner = createTlsServer(certificate, (socket) => (names.add(socket.servername), pass(socket, port)));
  const outer = createServer((socket) => {
    sockets.push(socket.on('error', () => {}));
    socket.once('data', (first) => {
      socket.pause().unshift(first);
      pass(socket, first[0] === 0x16 ? innerPort : port);
    });
  });
  await Promise.all([
    once(inner.listen(innerPort, '127.0.0.1'), 'listening'),
    once(outer.listen(outerPort, '127.0.0.1'), 'listening'),
  ]);
  cleanUp.add(sockets, () => [inner.close(), outer.close(), sockets.forEach((socket) => socket.destroy())]);
  return { port: outerPort, names };
}
