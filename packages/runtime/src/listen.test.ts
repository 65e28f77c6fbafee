import { createServer } from 'node:net';
import { listen } from './listen.ts';

test('a port in use is explained in one line that names its setting', async () => {
  const first = createServer();
  const { port } = new URL(await listen(first, '127.0.0.1', 0, 'PORT'));
  await expect(listen(createServer(), '127.0.0.1', Number(port), 'HOOKLANE_WORKER_PORT')).rejects.toThrow(
    `Port ${port} is in use. Stop what uses it, or set HOOKLANE_WORKER_PORT to another.`,
  );
  first.close();
});
