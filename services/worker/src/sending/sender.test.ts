import { getEventListeners } from 'node:events';
import { cleanUp, failWith, never, testSender } from './test/senders.ts';
import { httpServer, rawServer } from './test/servers.ts';

afterEach(cleanUp);

describe('the request', () => {
  test('carries the given bytes and headers, and only what framing needs besides', async () => {
    const server = await httpServer((response) =>
      response.writeHead(201, 'Made', { 'X-Id': '7' }).end('done'),
    );
    const name = Buffer.from('Zoë 日本').toString('latin1');
    const exchange = await testSender()(`http://receiver.test:${server.port}/a%2Fb?q=%20#part`, {
      headers: { 'x-name': name, 'content-disposition': name },
      body: Buffer.from('é'),
    });
    expect(exchange).toEqual({
      response: {
        status: 201,
        reason: 'Made',
        httpVersion: '1.1',
        body: 'done',
        headers: expect.objectContaining({ 'x-id': '7' }),
      },
    });
    expect(server.requests[0]).toMatchObject({ method: 'POST', url: '/a%2Fb?q=%20', body: 'é' });
    expect({ ...server.requests[0].headers }).toEqual({
      host: `receiver.test:${server.port}`,
      'x-name': name,
      'content-disposition': name,
      'content-length': '2',
      connection: 'keep-alive',
    });
  });

  test.each(['POST', 'GET', 'HEAD', 'PUT', 'DELETE'])('%s goes with or without a body', async (method) => {
    const server = await httpServer((response) => response.setHeader('content-length', 2).end('ok'));
    const send = testSender();
    for (const body of [Buffer.from('text'), Buffer.alloc(0), undefined]) {
      const { response } = await send(server.url, { method, body });
      expect([response.status, response.note]).toEqual([200, undefined]);
      expect(server.requests.at(-1)).toMatchObject({ method, body: body?.toString() ?? '' });
    }
    expect(server.sockets).toHaveLength(1);
  });

  test('has its header names as they were typed', async () => {
    let head = '';
    const server = await httpServer();
    server.server.on('request', ({ rawHeaders }) => (head = rawHeaders.join()));
    const names = ['SOAPAction', 'X-API-key', 'Content-Type'];
    await testSender()(server.url, {
      headers: Object.fromEntries(names.map((name) => [name.toLowerCase(), 'a'])),
      headerNames: new Map(names.map((name) => [name.toLowerCase(), name])),
    });
    expect(head).toContain('SOAPAction,a,X-API-key,a,Content-Type,a');
  });

  test('may have another Host, if the whitelist allows both names and the guard the address', async () => {
    const server = await httpServer();
    const [url, headers] = [`http://receiver.test:${server.port}`, { host: 'site.test:81' }];
    const hosts = ['receiver.test', 'site.test'];
    for (const options of [{ hosts: [hosts[0]] }, { hosts: [hosts[1]] }, { hosts, allowedNetworks: [] }])
      expect((await testSender(options)(url, { headers })).error.kind).toBe('blocked');
    await testSender({ hosts })(url, { headers });
    expect(server.requests.map((request) => request.headers.host)).toEqual(['site.test:81']);
  });

  test('is not written unless it is confirmed at the last moment, on a new connection or a kept one', async () => {
    const server = await httpServer((response) => response.end());
    const send = testSender();
    for (const confirmed of [false, true, false, true]) {
      const { error } = await send(server.url, {
        body: Buffer.from(`${confirmed}`),
        confirm: () => confirmed,
      });
      expect(error?.kind).toBe(confirmed ? undefined : 'aborted');
    }
    expect(server.requests.map(({ body }) => body)).toEqual(['true', 'true']);
  });

  test.each([302, 307, 503])('is neither redirected nor repeated after a %i', async (status) => {
    const server = await httpServer((response) => response.writeHead(status, { location: '/next' }).end());
    expect((await testSender()(server.url, { method: 'PUT' })).response.status).toBe(status);
    expect(server.requests).toHaveLength(1);
  });

  test('is not sent with a header that would break it, and the error does not quote the header', async () => {
    const server = await httpServer();
    const { error } = await testSender()(server.url, { headers: { 'x-key': 'hunter2\r\nx: y' } });
    expect(error.message).toMatch(/not valid HTTP/);
    expect(error.message).not.toContain('hunter2');
    expect(server.sockets).toHaveLength(0);
  });
});

describe('errors', () => {
  test('a closed port is connection_refused, with no path or query in the message', async () => {
    const server = await httpServer();
    await server.stop();
    expect((await testSender()(`${server.url}/secret?token=1`)).error).toEqual({
      kind: 'connection_refused',
      message: `127.0.0.1:${server.port} refused the connection (ECONNREFUSED)`,
    });
  });

  test('a name that does not resolve is dns', async () => {
    const { error } = await testSender({ resolve: () => failWith('ENOTFOUND') })('http://gone.test/');
    expect(error).toEqual({ kind: 'dns', message: 'gone.test could not be resolved (ENOTFOUND)' });
  });

  test('a reset on a new connection is not marked as reused', async () => {
    const server = await rawServer((socket) => socket.resetAndDestroy());
    expect((await testSender()(server.url)).error).toEqual({
      kind: 'connection_reset',
      message: expect.any(String),
    });
  });

  test('a reset on a reused connection is reported and not sent again', async () => {
    const server = await httpServer((response, { url, socket }) =>
      url === '/reset' ? socket.destroy() : response.end(),
    );
    const send = testSender();
    await send(server.url);
    const { error } = await send(`${server.url}/reset`);
    expect(error).toMatchObject({ kind: 'connection_reset', reusedConnection: true });
    expect(server.requests).toHaveLength(2);
    expect((await send(server.url)).response.status).toBe(200);
  });
});

describe('the timeout', () => {
  test('cuts off a receiver that says nothing', async () => {
    const server = await rawServer(() => undefined);
    const { error } = await testSender()(server.url, { timeoutMs: 300 });
    expect(error).toEqual({ kind: 'timeout', message: 'No response within 0.3 s' });
    await server.allClosed();
  });

  test('covers the look-up, and a late answer opens no connection', async () => {
    const server = await httpServer();
    let answer;
    const send = testSender({ resolve: () => new Promise((resolve) => (answer = resolve)) });
    expect((await send(`http://slow.test:${server.port}`, { timeoutMs: 50 })).error.kind).toBe('timeout');
    answer(['127.0.0.1']);
    await send(server.url);
    expect(server.sockets).toHaveLength(1);
  });
});

describe('the signal', () => {
  test('stops a request that has not left, also on a connection that is ready', async () => {
    const server = await httpServer();
    const send = testSender();
    await send(server.url);
    const controller = new AbortController();
    const justStarted = send(server.url, { signal: controller.signal });
    controller.abort();
    expect((await justStarted).error.kind).toBe('aborted');
    expect((await send(server.url, { signal: controller.signal })).error.kind).toBe('aborted');
    await send(server.url);
    expect(server.requests).toHaveLength(2);
  });

  test('stops a look-up', async () => {
    const controller = new AbortController();
    const send = testSender({ resolve: () => (setImmediate(() => controller.abort()), never()) });
    expect((await send('http://slow.test', { signal: controller.signal })).error.kind).toBe('aborted');
  });

  test('closes the connection of a request in flight', async () => {
    const controller = new AbortController();
    const server = await httpServer(() => controller.abort());
    expect((await testSender()(server.url, { signal: controller.signal })).error.kind).toBe('aborted');
    await server.allClosed();
  });

  test('keeps no listener from finished sends, and does not touch their connection', async () => {
    const server = await httpServer();
    const send = testSender();
    const controller = new AbortController();
    for (let i = 0; i < 20; i++) await send(server.url, { signal: controller.signal });
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(0);
    controller.abort();
    await send(server.url);
    expect(server.sockets).toHaveLength(1);
  });
});
