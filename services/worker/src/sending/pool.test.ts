import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { ConnectionPool } from './pool.ts';
import { cleanUp, testSender } from './test/senders.ts';
import { httpServer } from './test/servers.ts';

afterEach(cleanUp);

test('a connection is not kept when the Keep-Alive hint leaves no margin', async () => {
  const server = await httpServer((response) => response.setHeader('keep-alive', 'timeout=1').end());
  const send = testSender();
  await send(server.url);
  await send(server.url);
  expect(server.sockets).toHaveLength(2);
});

test('an idle connection is closed from our side', async () => {
  const server = await httpServer((response) => response.setHeader('keep-alive', 'timeout=2').end());
  await testSender()(server.url);
  await server.allClosed();
  expect(server.sockets.map((socket) => socket.readableEnded)).toEqual([true]);
});

test('a connection that the receiver has closed is not used', async () => {
  const server = await httpServer();
  const send = testSender();
  await send(server.url);
  server.sockets[0].end();
  await server.allClosed();
  expect((await send(server.url)).response.status).toBe(200);
});

test('past the bound, the connections that have been idle longest are closed', async () => {
  const server = await httpServer();
  const agent = new ConnectionPool(2);
  const opened = [];
  async function open() {
    const socket = net.connect(server.port, '127.0.0.1');
    opened.push(socket);
    return socket;
  }
  for (const poolKey of ['a', 'b', 'a', 'c', 'd']) {
    const [response] = await once(http.get({ agent, poolKey, open } as any), 'response');
    await once(response.resume(), 'end');
  }
  expect(opened.map((socket) => socket.destroyed)).toEqual([true, true, false, false]);
  expect(Object.keys(agent.freeSockets)).toEqual(['c', 'd']);
  agent.destroy();
});

test('what a receiver says on an idle connection answers no later request', async () => {
  const server = await httpServer((response) => response.writeHead(500).end());
  const send = testSender();
  await send(server.url);
  server.sockets[0].write('HTTP/1.1 200 OK\r\ncontent-length: 0\r\n\r\n');
  // A round trip on another connection lets those bytes arrive.
  await send(`http://other.test:${server.port}`);
  expect((await send(server.url)).response.status).toBe(500);
});
