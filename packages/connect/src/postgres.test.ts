import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import * as kit from '@hooklane/testkit';
import { jest } from '@jest/globals';
import pg from 'pg';
import { newPostgresClient, postgresConfig } from './postgres.ts';

const cleanUp = kit.cleanUpList();
afterAll(cleanUp.run);

let secure, plain, ca;
beforeAll(async () => {
  const authority = await kit.createCertificateAuthority();
  ca = join(cleanUp.add(kit.scratchFolder(), ({ remove }) => remove()).path, 'ca.pem');
  writeFileSync(ca, authority.cert);
  const tls = await authority.issue({ names: ['localhost'] });
  secure = cleanUp.add(await kit.startPostgres({ tls }), ({ stop }) => stop());
  plain = cleanUp.add(await kit.createDatabase(), ({ drop }) => drop());
}, 120_000);

async function isEncrypted(url: string) {
  const client = await newPostgresClient(url, 'DATABASE_URL').connect();
  const { rows } = await client.query('SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()');
  await client.end();
  return rows[0].ssl;
}

const byName = () => secure.url.replace('127.0.0.1', 'localhost');

test('an unknown authority is refused without a warning, and each parameter that the error names works', async () => {
  const warn = jest.spyOn(process, 'emitWarning');
  await expect(isEncrypted(`${byName()}?sslmode=require`)).rejects.toThrow(
    /sslrootcert=FILE.*sslmode=no-verify/,
  );
  expect(await isEncrypted(`${byName()}?sslmode=require&sslrootcert=${ca}`)).toBe(true);
  expect(await isEncrypted(`${byName()}?sslmode=no-verify&channel_binding=require`)).toBe(true);
  expect(await isEncrypted(`${byName()}?sslmode=require&uselibpqcompat=true`)).toBe(true);
  expect(warn).not.toHaveBeenCalled();
});

test("verify-ca takes any name that the URL's own authority vouches for, and verify-full does not", async () => {
  await expect(isEncrypted(`${secure.url}?sslmode=verify-full&sslrootcert=${ca}`)).rejects.toThrow(
    'sslmode=verify-ca',
  );
  expect(await isEncrypted(`${secure.url}?sslmode=verify-ca&sslrootcert=${ca}`)).toBe(true);
  await expect(isEncrypted(`${secure.url}?sslmode=verify-ca`)).rejects.toThrow('sslrootcert=FILE');
});

test("sslrootcert=system trusts the system's authorities, and no other", async () => {
  const url = `${byName()}?sslrootcert=system`;
  await expect(isEncrypted(url)).rejects.toThrow('unable to verify');
  const replaced = jest.replaceProperty(process, 'env', { ...process.env, SSL_CERT_FILE: ca });
  expect(await isEncrypted(url).finally(replaced.restore)).toBe(true);
});

test('prefer does without TLS where there is none, and require says how to', async () => {
  expect(await isEncrypted(`${plain.url}?sslmode=prefer`)).toBe(false);
  expect(await isEncrypted(`${byName()}?sslmode=prefer&sslrootcert=${ca}`)).toBe(true);
  await expect(isEncrypted(`${plain.url}?sslmode=require`)).rejects.toThrow('sslmode=disable');
});

test('a file that cannot be used is named', () => {
  const read = (query) => () => postgresConfig(`${plain.url}?${query}`, 'DATABASE_URL');
  expect(read(`sslrootcert=${ca}.absent`)).toThrow('The sslrootcert file of DATABASE_URL cannot be read');
  expect(read(`sslcert=${ca}&sslkey=${ca}`)).toThrow(
    'The sslcert and sslkey files of DATABASE_URL cannot be used',
  );
});

test('of several hosts, each new connection goes to the first that takes writes', async () => {
  // Two servers with the same database and password, of which one at a time is read-only.
  const { username, password, port, pathname } = new URL(plain.url);
  const name = pathname.slice(1);
  await kit.query(secure.url, `CREATE DATABASE ${name}`);
  await kit.query(secure.url, `ALTER ROLE ${username} PASSWORD '${password}'`);
  const servers = [process.env[kit.SHARED_POSTGRES]!, Object.assign(new URL(secure.url), { password }).href];
  const setReadOnly = (...flags) =>
    Promise.all(
      servers.map((url, at) =>
        kit.query(url, `ALTER DATABASE ${name} SET default_transaction_read_only = ${flags[at]}`),
      ),
    );

  const hosts = [await kit.freePort(), port, secure.port].map((each) => `127.0.0.1:${each}`);
  const url = `postgresql://${username}:${password}@${hosts}/${name}?target_session_attrs=read-write`;
  const pool = cleanUp.add(new pg.Pool(postgresConfig(url, 'DATABASE_URL', { maxUses: 1 })), (it) =>
    it.end(),
  );
  const reached = async () => (await pool.query('SELECT inet_server_port() AS port')).rows[0].port;

  await setReadOnly(true, false);
  expect(await reached()).toBe(secure.port);
  await setReadOnly(false, true);
  expect(await reached()).toBe(Number(port));
  await setReadOnly(true, true);
  await expect(reached()).rejects.toThrow(/ECONNREFUSED.*is read-only.*is read-only/);
});

test('a server that ends in the same packet as its greeting fails the query, and not the process', async () => {
  const message = (type, body) =>
    Buffer.concat([Buffer.from(type), Buffer.of(0, 0, 0, body.length + 4), Buffer.from(body)]);
  const packet = [message('R', '\0\0\0\0'), message('Z', 'I'), message('E', 'SFATAL\0C57P01\0MGone\0\0')];
  const server = createServer((socket) => socket.once('data', () => socket.end(Buffer.concat(packet))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanUp.add(server, () => void server.close());
  const pool = new pg.Pool(
    postgresConfig(`postgres://me@127.0.0.1:${server.address().port}/db`, 'DATABASE_URL'),
  );

  await expect(pool.query('SELECT')).rejects.toThrow('not queryable');
  await pool.end();
});
