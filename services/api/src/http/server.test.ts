import { once } from 'node:events';
import { connect } from 'node:net';
import { listen } from '@hooklane/runtime';
import { createHttpServer } from './server.ts';

test('a stop closes a connection that has said nothing, and answers a request that has begun', async () => {
  const { server, drain } = createHttpServer((request, response) =>
    request.resume().on('end', () => response.end('Done')),
  );
  const port = Number(new URL(await listen(server, '127.0.0.1', 0, 'PORT')).port);
  const [silent, slow] = [connect(port, '127.0.0.1'), connect(port, '127.0.0.1')];
  slow.write('POST / HTTP/1.1\r\nhost: a\r\ncontent-length: 2\r\n\r\na');
  await once(server, 'request');

  const drained = drain();
  await once(silent, 'close');
  slow.write('b');
  expect(String(await once(slow, 'data'))).toMatch(/^HTTP.1.1 200[^]*Done$/);
  await drained;
});
