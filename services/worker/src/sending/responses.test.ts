import { createHash } from 'node:crypto';
import zlib from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { cleanUp, testSender } from './test/senders.ts';
import { httpServer, rawServer } from './test/servers.ts';

afterEach(cleanUp);

const KEPT = 16 * 1024;
const OK = 'HTTP/1.1 200 OK\r\n';
const noise = (outputLength) => createHash('shake256', { outputLength }).digest();

async function responseTo(body, headers = {}) {
  const server = await httpServer((response) => response.writeHead(200, headers).end(body));
  return (await testSender()(server.url)).response;
}

/** Also requires the sender to close the connection, which the server leaves open unless told otherwise. */
async function exchangeWith(answer, extras = {}) {
  const server = await rawServer(
    typeof answer === 'string' ? (socket) => socket.write(answer, 'latin1') : answer,
  );
  const exchange = await testSender()(server.url, extras);
  await server.allClosed();
  return exchange;
}

function flood(socket, text) {
  socket.write(text, (error) => error || setImmediate(flood, socket, text));
}

describe('once a status has arrived, it stands', () => {
  test('with an endless body', async () => {
    const { response } = await exchangeWith((socket) => {
      socket.write(`${OK}\r\n`);
      flood(socket, 'x'.repeat(5000));
    });
    expect(response).toMatchObject({
      status: 200,
      body: 'x'.repeat(KEPT),
      note: expect.stringContaining('16 KiB'),
    });
  });

  test('with a body that trickles past the timeout', async () => {
    const trickle = (socket) => {
      socket.write(`${OK}\r\nbegun`);
      const timer = setInterval(() => socket.write('.'), 20);
      socket.on('close', () => clearInterval(timer));
    };
    const { response } = await exchangeWith(trickle, { timeoutMs: 1500 });
    expect(response).toMatchObject({ status: 200, note: 'The body was cut short at the timeout.' });
    expect(response.body).toMatch(/^begun\.*$/);
  });

  test.each([
    ['a body shorter than declared', `${OK}content-length: 99\r\n\r\npart`],
    ['a broken chunk', `${OK}transfer-encoding: chunked\r\n\r\n4\r\npart\r\nzz\r\n`],
    ['a body longer than declared', `${OK}content-length: 4\r\n\r\npart and more`],
  ])('with %s', async (_name, text) => {
    const { response } = await exchangeWith((socket) => socket.end(text));
    expect(response).toMatchObject({ status: 200, body: 'part', note: expect.stringContaining('broken') });
  });

  test('when it comes before the request has been read, whose rest is then dropped', async () => {
    const server = await rawServer((socket) =>
      socket.pause().write('HTTP/1.1 413 No\r\ncontent-length: 0\r\n\r\n'),
    );
    const body = Buffer.alloc(48 * 1024 * 1024);
    expect((await testSender()(server.url, { body })).response.status).toBe(413);
    server.sockets[0].resume();
    await server.allClosed();
    expect(server.sockets[0].bytesRead).toBeLessThan(body.length);
  });

  test.each(['connection: upgrade\r\nupgrade: websocket\r\n', ''])(
    'for a 101 with headers %j',
    async (headers) => {
      expect((await exchangeWith(`HTTP/1.1 101 Switching\r\n${headers}\r\n`)).response.status).toBe(101);
    },
  );

  test('after interim responses', async () => {
    const text = `HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Hints\r\n\r\nHTTP/1.0 202 Fine\r\n\r\nlast`;
    const { response } = await exchangeWith((socket) => socket.end(text));
    expect(response).toEqual({ status: 202, reason: 'Fine', httpVersion: '1.0', headers: {}, body: 'last' });
  });

  test('with large headers, which are left out', async () => {
    const response = await responseTo('ok', { 'x-large': 'x'.repeat(30_000), 'retry-after': '5' });
    expect(response).toMatchObject({
      status: 200,
      headers: { 'retry-after': '5' },
      note: expect.stringContaining('Headers'),
    });
    expect(response.headers['x-large']).toBeUndefined();
  });
});

describe('without a status, there is an error', () => {
  test.each([
    ['another protocol', 'SSH-2.0-OpenSSH\r\n'],
    ['status 000', 'HTTP/1.1 000 None\r\ncontent-length: 0\r\n\r\n'],
    ['a page with no head', '<html>\n\nHTTP/1.1 200 OK\r\n\r\n'],
  ])('for %s', async (_name, text) => {
    expect((await exchangeWith(text)).error.kind).toBe('invalid_response');
  });

  test('for endless interim responses', async () => {
    const interim = (socket) => flood(socket, 'HTTP/1.1 102 Processing\r\n\r\n');
    expect((await exchangeWith(interim, { timeoutMs: 300 })).error.kind).toBe('timeout');
  });
});

describe('the body is readable', () => {
  const compressors = [
    ['gzip', zlib.gzipSync],
    ['deflate', zlib.deflateSync],
    ['deflate', zlib.deflateRawSync],
    ['br', (data) => zlib.brotliCompressSync(data, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } })],
  ] as const;

  test.each(compressors)('when compressed with %s, however far it expands', async (encoding, compress) => {
    const headers = { 'content-encoding': encoding };
    const small = await responseTo(compress('grüß'), headers);
    expect([small.body, small.note]).toEqual(['grüß', undefined]);
    for (const text of ['a'.repeat(8_000_000), noise(40_000).toString('hex')]) {
      expect(await responseTo(compress(text), headers)).toMatchObject({
        body: text.slice(0, KEPT),
        note: 'The body was cut short after 16 KiB.',
      });
    }
  });

  test('when it only claims to be compressed', async () => {
    expect(await responseTo('plain', { 'content-encoding': 'gzip' })).toMatchObject({
      body: 'plain',
      note: 'The body could not be decompressed.',
    });
  });

  test.each([
    ['windows-1252', '5 € für'],
    ['Shift_JIS', '日本語'],
    ['utf-16le', 'wide'],
  ])('in the declared charset %s', async (charset, text) => {
    const response = await responseTo(iconv.encode(text, charset), {
      'content-type': `text/plain; charset="${charset}"`,
    });
    expect([response.body, response.note]).toEqual([text, undefined]);
  });

  test('when the limit falls inside a character', async () => {
    expect((await responseTo('€'.repeat(KEPT))).body).toBe('€'.repeat(Math.floor(KEPT / 3)));
  });

  test('with no note at exactly the limit', async () => {
    expect((await responseTo('x'.repeat(KEPT))).note).toBeUndefined();
  });

  test('with a stray byte or a NUL replaced and noted', async () => {
    expect(await responseTo(Buffer.from('caf\xe9 is \0 closed', 'latin1'))).toMatchObject({
      body: 'caf\uFFFD is \uFFFD closed',
      note: expect.stringContaining('replaced'),
    });
  });

  test('or else left out as binary', async () => {
    expect(await responseTo(noise(2000))).toMatchObject({
      body: '',
      note: 'The body is binary and was not kept.',
    });
  });
});

test('any mixture of response fragments gives one record that Postgres can store', async () => {
  let answer;
  const server = await rawServer((socket) => socket.end(answer));
  const send = testSender();
  const line = fc.constantFrom(
    'content-length: 3\r\n',
    'transfer-encoding: chunked\r\n',
    'content-encoding: br\r\n',
    'content-encoding: gzip\r\n',
    'content-type: text/html; charset=utf-16\r\n',
    'content-type: text/html; charset=constructor\r\n',
    'content-type: text/html; charset=_utf32\r\n',
    '__proto__: \xff\r\n',
  );
  const bytes = fc.uint8Array({ maxLength: 12 }).map((array) => Buffer.from(array).toString('latin1'));
  await fc.assert(
    fc.asyncProperty(bytes, fc.array(line, { maxLength: 3 }), bytes, async (reason, lines, body) => {
      answer = Buffer.from(
        `HTTP/1.1 200 ${reason}\r\nconnection: close\r\n${lines.join('')}\r\n${body}`,
        'latin1',
      );
      const exchange = await send(server.url);
      expect(exchange.response.status).toBe(200);
      expect(JSON.stringify(exchange)).not.toMatch(/(?<!\\)\\u(0000|d[89a-f])/);
    }),
    { seed: 1, numRuns: 300 },
  );
});
