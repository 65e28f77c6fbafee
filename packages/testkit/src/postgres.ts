import { randomBytes } from 'node:crypto';
import { chownSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  binariesFor,
  connectionUrl,
  createCluster,
  freePort,
  runCluster,
  signalIfAlive,
} from '@hooklane/cli/postgres';
import pg from 'pg';
import { descendantsOf } from './processes.ts';
import { scratchFolder } from './scratch.ts';
import { waitFor } from './wait-for.ts';

/** Jest's global set-up leaves the URL of the shared server in this variable. */
export const SHARED_POSTGRES = 'TESTKIT_POSTGRES_URL';

export interface TestDatabase {
  url: string;
  drop(): Promise<void>;
}

export interface PostgresOptions {
  /** Default false. */
  fsync?: boolean;
  /** The server's certificate and key, as PEM text. */
  tls?: { cert: string; key: string };
  /** Settings as in postgresql.conf. */
  parameters?: Record<string, string | number>;
}

export interface TestPostgres {
  /** Of a database that starts empty. */
  url: string;
  port: number;
  /** A clean shutdown that keeps the data, for `restart`. */
  halt(): Promise<void>;
  /** kill -9 of the server and all its backends. */
  crash(): Promise<void>;
  /** On the same port and data, after a clean shutdown if it is still running. */
  restart(): Promise<void>;
  /** Ends the server for good and deletes its data. */
  stop(): Promise<void>;
}

/** The rows of one statement, on a connection of its own. */
export async function query<Row extends object>(
  url: string,
  sql: string,
  values?: unknown[],
): Promise<Row[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query<Row>(sql, values)).rows;
  } finally {
    await client.end();
  }
}

/** An empty database, by default on the server that all of Jest's suites share. */
export async function createDatabase(serverUrl = process.env[SHARED_POSTGRES]): Promise<TestDatabase> {
  if (!serverUrl)
    throw new Error('Outside Jest, pass createDatabase the url of a server from startPostgres.');
  const name = `test_${randomBytes(8).toString('hex')}`;
  await query(serverUrl, `CREATE DATABASE ${name} TEMPLATE template0`);
  return {
    url: new URL(name, serverUrl).href,
    drop: async () => void (await query(serverUrl, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`)),
  };
}

/** Copies a database as it is now, which cuts its connections. `restore` puts the copy in its place. */
export async function backUpDatabase(url: string): Promise<{ restore(): Promise<void> }> {
  const [server, name] = [new URL('postgres', url).href, new URL(url).pathname.slice(1)];
  const copy = `copy_${randomBytes(8).toString('hex')}`;
  await query(server, `ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await waitFor(async () => {
    await query(server, 'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1', [name]);
    return query(server, `CREATE DATABASE ${copy} TEMPLATE ${name}`);
  });
  await query(server, `ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
  return {
    async restore() {
      await query(server, `DROP DATABASE ${name} WITH (FORCE)`);
      await query(server, `ALTER DATABASE ${copy} RENAME TO ${name}`);
    },
  };
}

function installCertificate(folder: string, { cert, key }: { cert: string; key: string }): void {
  const { uid, gid } = statSync(folder);
  for (const [name, pem] of Object.entries({ 'server.crt': cert, 'server.key': key })) {
    writeFileSync(join(folder, name), pem, { mode: 0o600 });
    chownSync(join(folder, name), uid, gid);
  }
}

/** A server of the caller's own, to measure on or to break. */
export async function startPostgres({
  fsync = false,
  tls,
  parameters,
}: PostgresOptions = {}): Promise<TestPostgres> {
  const scratch = scratchFolder();
  const folder = join(scratch.path, 'postgres');
  const password = randomBytes(16).toString('hex');
  const binaries = binariesFor(folder, { given: process.env.HOOKLANE_POSTGRES_BIN, say: console.error });
  if (binaries.source === 'npm' && process.env.CI)
    throw new Error("CI needs Debian's or conda-forge's Postgres.");
  createCluster(folder, { binaries, password, fsync });
  if (tls) installCertificate(folder, tls);

  const port = await freePort();
  const run = () =>
    runCluster(folder, {
      binaries,
      port,
      parameters: { fsync: String(fsync), ssl: String(Boolean(tls)), max_connections: 500, ...parameters },
    });
  let server = await run();

  return {
    url: connectionUrl(port, password),
    port,
    halt: () => server.stop(),
    async crash() {
      for (const pid of [server.pid, ...descendantsOf(server.pid)]) signalIfAlive(pid, 'SIGKILL');
      await server.exited;
    },
    async restart() {
      await server.stop();
      server = await run();
    },
    async stop() {
      await server.stop();
      scratch.remove();
    },
  };
}
