import {
  type CertificateAuthority,
  createCertificateAuthority,
  describeWith,
  freePort,
  query,
  spawnHooklane,
  startPostgres,
  startRedis,
} from '@hooklane/testkit';
import { expectQueuesToWork, readiness, untilReady } from '../test/event-queue.ts';
import { cleanUp, scratchFile, startOn } from './test/servers.ts';

let authority: CertificateAuthority;
beforeAll(async () => void (authority = await createCertificateAuthority()));
afterEach(cleanUp.run);

describeWith('redis-server', 'Redis over TLS, with a private authority', () => {
  async function startSecureRedis({ clientCertificates = 'no', names = ['127.0.0.1'] } = {}) {
    const { cert, key } = await authority.issue({ names });
    const [port, ca] = [await freePort(), scratchFile(authority.cert)];
    const args = [
      ...['--tls-port', String(port), '--tls-auth-clients', clientCertificates, '--tls-ca-cert-file', ca],
      ...['--tls-cert-file', scratchFile(cert), '--tls-key-file', scratchFile(key)],
    ];
    const plain = cleanUp.add(await startRedis({ args }), ({ stop }) => stop());
    return { url: `rediss://127.0.0.1:${port}`, ca, producer: { connection: { url: plain.url } } };
  }

  test('both queues work with the ca, cert and key of the URL', async () => {
    const { url, ca, producer } = await startSecureRedis({ clientCertificates: 'yes' });
    const { cert, key } = await authority.issue();
    const files = new URLSearchParams({ ca, cert: scratchFile(cert), key: scratchFile(key) });
    const { stack, queue } = await startOn({ REDIS_URL: `${url}?${files}` }, producer);
    await expectQueuesToWork(stack, queue);
  });

  test("the receivers' authorities do not vouch for Redis, but NODE_EXTRA_CA_CERTS does", async () => {
    const { url, ca, producer } = await startSecureRedis();
    const { stack } = await startOn({ REDIS_URL: url, HOOKLANE_CA_CERTIFICATES: ca }, producer);
    expect((await readiness(stack)).status).toBe('degraded');
    expect(stack.logs).toContainEqual(
      expect.objectContaining({ error: expect.stringMatching(/certificate/) }),
    );

    const worker = cleanUp.add(
      spawnHooklane(['worker'], { ...stack.env, NODE_EXTRA_CA_CERTS: ca }),
      ({ stop }) => stop(),
    );
    await untilReady({ url: await worker.ready() });
  }, 180_000);

  test('a certificate for another name is refused', async () => {
    const { url, ca, producer } = await startSecureRedis({ names: ['other.test'] });
    const { stack } = await startOn({ REDIS_URL: `${url}?ca=${ca}` }, producer);
    expect((await readiness(stack)).status).toBe('degraded');
    expect(stack.logs).toContainEqual(
      expect.objectContaining({ error: expect.stringMatching(/does not match/) }),
    );
  });

  test('a file that cannot be read, or that would not be used, stops start-up', async () => {
    const { url, ca } = await startSecureRedis();
    await expect(startOn({ REDIS_URL: `${url}?ca=${ca}.absent` })).rejects.toThrow(
      /ca file of REDIS_URL cannot be read/,
    );
    await expect(startOn({ REDIS_URL: `${url.replace('rediss', 'redis')}?ca=${ca}` })).rejects.toThrow(
      /start it with rediss/,
    );
  });
});

test('Postgres over TLS carries the store and its queue, and only with a trusted certificate', async () => {
  const postgres = cleanUp.add(await startPostgres({ tls: await authority.issue() }), ({ stop }) => stop());
  const url = `${postgres.url}?sslmode=verify-full`;
  await expect(startOn({ DATABASE_URL: url })).rejects.toThrow(/Cannot connect to Postgres.*certificate/);

  const { stack, queue } = await startOn({
    DATABASE_URL: `${url}&sslrootcert=${scratchFile(authority.cert)}`,
  });
  await expectQueuesToWork(stack, queue);
  const others = `SELECT DISTINCT ssl FROM pg_stat_ssl WHERE pid <> pg_backend_pid()`;
  expect(await query(postgres.url, others)).toEqual([{ ssl: true }]);
}, 120_000);
