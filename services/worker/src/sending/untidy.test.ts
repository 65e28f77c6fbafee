import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { createCertificateAuthority } from '@hooklane/testkit';
import { cleanUp, testSender } from './test/senders.ts';
import { rawServer } from './test/servers.ts';

afterEach(cleanUp);

const OK = 'HTTP/1.1 200 OK\r\n';
const REST = 'X-Id: 7\r\nContent-Length: 2\r\n\r\nok';

describe.each([
  ['a control character', `${OK}Set-Cookie: a=\x01b\r\n${REST}`],
  ['a space before a colon', `${OK}X-Powered-By : cgi\r\n${REST}`],
  [
    'a length and chunks',
    `${OK}X-Id: 7\r\nContent-Length: 2\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n`,
  ],
  ['a NUL and a bare CR', `${OK}A: b\0c\rd\r\n${REST}`],
  ['a line with no colon', `${OK}PHP Warning on line 3\r\n${REST}`],
  ['a name with a space', `${OK}X Served By: a\r\n${REST}`],
  ['a folded line', `${OK}A: b\r\n c\r\n${REST}`],
  ['bare line feeds', `${OK}${REST}`.replaceAll('\r', '')],
  ['its length twice', `${OK}Content-Length: 2\r\n${REST}`],
  ['two lengths', `${OK}Content-Length: 9\r\n${REST}`],
  ['huge headers', `${OK}A: ${'a'.repeat(90_000)}\r\n${REST}`],
  ['a loose status line', `\r\nhttp/2  200\r\n${REST}`],
  ['an untidy interim response', `HTTP/1.1 100 Continue\nA : b\n\n${OK}${REST}`],
])('an answer with %s', (_, text) => {
  test.each(['at once', 'in pieces'])(
    'is read when it comes %s, and its connection is closed',
    async (pace) => {
      const size = pace === 'at once' ? text.length : Math.ceil(text.length / 40);
      const server = await rawServer(async (socket) => {
        socket.setNoDelay();
        for (let at = 0; at < text.length; at += size)
          await setImmediate(socket.write(text.slice(at, at + size), 'latin1'));
      });
      const send = testSender();
      // The server answers only once on a connection, so a second request on it would hang.
      for (let count = 0; count < 2; count++)
        expect((await send(server.url)).response).toMatchObject({
          status: 200,
          headers: { 'x-id': '7' },
          body: 'ok',
        });
      await server.allClosed();
    },
  );
});

test.each(['HTTP/1.1 204', 'HTTP/1.1 204 No Content\r\n', 'HTTP/1.0 204 OK\r\nDate: to'])(
  'a receiver that closes after %j has given its status',
  async (text) => {
    const server = await rawServer((socket) => socket.end(text));
    expect((await testSender()(server.url)).response.status).toBe(204);
  },
);

/** In a process of its own, so that its reset can fall between two writes. */
const REFUSER = `
  const { scheme, status, identity } = JSON.parse(process.argv[1]);
  const refuse = (socket) => socket.on('error', () => {}).once('data', () =>
    socket.write('HTTP/1.1 ' + status + ' No\\r\\ncontent-length: 0\\r\\n\\r\\n', () => socket.destroy()));
  const server = scheme === 'https' ? require('tls').createServer(identity, refuse) : require('net').createServer(refuse);
  server.listen(0, '127.0.0.1', () => console.log(server.address().port));`;

test.each([
  ['http', 413],
  ['http', 401],
  ['https', 413],
])('over %s, a %i before the body has been read is recorded every time', async (scheme, status) => {
  const authority = await createCertificateAuthority();
  const options = JSON.stringify({ scheme, status, identity: await authority.issue() });
  const refuser = spawn(process.execPath, ['-e', REFUSER, options]);
  try {
    const url = `${scheme}://127.0.0.1:${parseInt(String(await once(refuser.stdout, 'data')))}`;
    const send = testSender({ extraCaCertificates: [authority.cert] });
    const body = Buffer.alloc(4 * 1024 * 1024);
    for (let count = 0; count < 25; count++)
      expect(await send(url, { body })).toMatchObject({ response: { status } });
  } finally {
    refuser.kill();
  }
});
